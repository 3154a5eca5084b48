package textfile

import "bytes"

// Kind tells text from the binary formats that some reader takes.
type Kind int

// The kinds of file. The Data of any but Text is as it was stored.
const (
	Text Kind = iota
	Workbook
	Parquet
	NumPy       // one array
	NumPyBundle // arrays in a zip, as in scipy's sparse matrices
	Dimod
	zipArchive
	tarArchive
	unreadable
)

// signature recognises a binary format. Its refusal is for a caller that does
// not take that kind.
type signature struct {
	kind    Kind
	refusal string
	offset  int
	magic   string
}

const (
	nestedArchive = "an archive within an archive; unpack it first"
	oldWorkbook   = "a workbook in Excel's old format, or one with a password; save it as xlsx without one, or as CSV"
)

var signatures = [...]signature{
	{zipArchive, nestedArchive, 0, "PK\x03\x04"},
	{zipArchive, nestedArchive, 0, "PK\x05\x06"},
	{tarArchive, nestedArchive, 257, "ustar\x00"},
	{tarArchive, nestedArchive, 257, "ustar  \x00"},
	{Parquet, "a Parquet table, which is read only as a graph or its labels; save it as CSV", 0, "PAR1\x15"},
	{NumPy, "a NumPy array, which is read only as a graph; save it as text", 0, "\x93NUMPY"},
	{Dimod, "a model of dimod, which is a problem for lehr solve", 0, "DIMODBQM"},
	{Dimod, "a model of dimod, which is a problem for lehr solve", 0, "DIMODCQM"},
	{unreadable, "dimod's QuadraticModel; make it the objective of a ConstrainedQuadraticModel, and save that", 0, "DIMODQM\x01"},
	{unreadable, "dimod's DiscreteQuadraticModel; save ConstrainedQuadraticModel.from_dqm of it", 0, "DIMODDQM"},
	{unreadable, oldWorkbook, 0, "\xd0\xcf\x11\xe0"},
	{unreadable, "a 7z archive; unpack it first", 0, "7z\xbc\xaf\x27\x1c"},
	{unreadable, "a RAR archive; unpack it first", 0, "Rar!\x1a\x07"},
	{unreadable, "an Arrow or Feather table; save it as Parquet or CSV", 0, "ARROW1\x00\x00"},
	{unreadable, "an HDF5 file, such as h5ad; save the graph with scipy.sparse.save_npz, or a table as CSV", 0, "\x89HDF\r\n"},
	{unreadable, "not a text file", 0, "\x00\x00\x00\x00"},
}

// identify returns the signature that data starts with, or that of text.
func identify(data []byte) signature {
	if decompressor(data) != nil {
		return signature{kind: unreadable, refusal: "compressed twice; decompress it first"}
	}
	for _, s := range signatures {
		if len(data) > s.offset && bytes.HasPrefix(data[s.offset:], []byte(s.magic)) {
			return s
		}
	}
	return signature{}
}

// unpack undoes compression, and takes one file out of an archive. It returns
// the signature of what f then holds.
func (f *File) unpack() (signature, error) {
	for inside := false; ; inside = true {
		if err := f.decompress(); err != nil {
			return signature{}, err
		}
		var archive *Archive
		var err error
		found := identify(f.Data)
		if found.kind == tarArchive {
			archive, err = f.openTar()
		}
		if found.kind == zipArchive {
			if archive, err = f.OpenZip(f.Data); err == nil {
				found = archive.identify(found)
			}
		}
		if err != nil || inside || found.kind != zipArchive && found.kind != tarArchive {
			return found, err
		}
		name, err := archive.choose(f.Part)
		if err != nil {
			return found, err
		}
		if f.Data, err = archive.Read(name); err != nil {
			return found, err
		}
		f.Name, f.Part = f.Name+"/"+name, ""
	}
}
