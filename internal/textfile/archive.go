package textfile

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/bzip2"
	"errors"
	"io"
	"path"
	"slices"
	"strings"
)

// Archive is the files in a zip or tar archive. What is read of them counts
// against the limit on the expansion of the File that holds it.
type Archive struct {
	// Names lists the files, in the order stored.
	Names []string

	file    *File
	members map[string]member
}

type member struct {
	size uint64
	open func() (io.ReadCloser, error)
}

func (a *Archive) add(name string, m member) {
	name = strings.TrimPrefix(name, "./")
	// A later file replaces an earlier one of its name, as in unpacking.
	if !a.Has(name) {
		a.Names = append(a.Names, name)
	}
	a.members[name] = m
}

func (f *File) damagedArchive(err error) error {
	return f.Errorf(0, "the archive is damaged or cut short: %w", err)
}

// Numbers in the specification of zip.
const (
	zipBzip2     = 12
	zipEncrypted = 1
)

// OpenZip opens data, which is all or part of f.Data.
func (f *File) OpenZip(data []byte) (*Archive, error) {
	r, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	// Nothing is written to disk, so no path is insecure.
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, f.damagedArchive(err)
	}
	r.RegisterDecompressor(zipBzip2, func(in io.Reader) io.ReadCloser { return io.NopCloser(bzip2.NewReader(in)) })
	a := &Archive{file: f, members: map[string]member{}}
	for _, entry := range r.File {
		if entry.Flags&zipEncrypted != 0 {
			return nil, f.Errorf(0, "has a password; unpack it first")
		}
		if entry.Mode().IsRegular() {
			a.add(entry.Name, member{entry.UncompressedSize64, entry.Open})
		}
	}
	return a, nil
}

func (f *File) openTar() (*Archive, error) {
	a := &Archive{file: f, members: map[string]member{}}
	in := bytes.NewReader(f.Data)
	for r := tar.NewReader(in); ; {
		entry, err := r.Next()
		if errors.Is(err, io.EOF) {
			// The file that is taken out replaces the archive.
			f.expanded = 0
			return a, nil
		} else if err != nil && !errors.Is(err, tar.ErrInsecurePath) {
			return nil, f.damagedArchive(err)
		}
		if entry.Typeflag != tar.TypeReg || entry.PAXRecords["GNU.sparse.major"] != "" {
			continue
		}
		content := io.NewSectionReader(in, in.Size()-int64(in.Len()), entry.Size)
		a.add(entry.Name, member{uint64(entry.Size), func() (io.ReadCloser, error) { return io.NopCloser(content), nil }})
	}
}

// Has reports whether the archive holds the named file.
func (a *Archive) Has(name string) bool {
	_, found := a.members[name]
	return found
}

// Read returns the named file. Every error is an [*Error].
func (a *Archive) Read(name string) ([]byte, error) {
	m, found := a.members[name]
	if !found {
		return nil, a.file.Errorf(0, "lacks the part %s", Quote(name))
	}
	if err := a.file.Expand(int64(min(m.size, MaxSize+1))); err != nil {
		return nil, err
	}
	in, err := m.open()
	if errors.Is(err, zip.ErrAlgorithm) {
		return nil, a.file.Errorf(0, "is compressed by a method other than deflate and bzip2; unpack it first")
	} else if err != nil {
		return nil, a.file.damagedArchive(err)
	}
	defer in.Close()
	data := make([]byte, m.size)
	if _, err = io.ReadFull(in, data); err == nil {
		// The checksum is compared at the end, and a longer file is an error too.
		_, err = io.Copy(io.Discard, in)
	}
	if err != nil {
		return nil, a.file.damagedArchive(err)
	}
	return data, nil
}

// identify recognises the formats that are zip archives inside.
func (a *Archive) identify(plain signature) signature {
	switch {
	case a.Has("xl/workbook.xml"):
		return signature{kind: Workbook, refusal: "an Excel workbook, which is read only as a graph or its labels; save it as CSV"}
	case a.Has("[Content_Types].xml"), a.Has("mimetype") && a.Has("content.xml"):
		return signature{kind: unreadable, refusal: "an office document other than xlsx; save it as xlsx or CSV"}
	case len(a.Names) > 0 && !slices.ContainsFunc(a.Names, func(name string) bool { return path.Ext(name) != ".npy" }):
		return signature{kind: NumPyBundle, refusal: "NumPy's npz, which is read only as a graph; save it as text"}
	}
	return plain
}

// choose returns the file that is wanted, or else the only one that holds data.
func (a *Archive) choose(wanted string) (string, error) {
	if a.Has(wanted) {
		return wanted, nil
	}
	data := slices.DeleteFunc(slices.Clone(a.Names), a.isAside)
	var listed []string
	for _, name := range data[:min(len(data), 10)] {
		listed = append(listed, Quote(name))
	}
	if len(data) > len(listed) {
		listed = append(listed, "...")
	}
	switch f, list := a.file, strings.Join(listed, ", "); {
	case len(data) == 0:
		return "", f.Errorf(0, "is an archive with no file of data")
	case wanted != "":
		return "", f.Errorf(0, "holds no %s, but %s", Quote(wanted), list)
	case len(data) > 1 && f.Name == stdinName:
		return "", f.Errorf(0, "holds several files: %s; unpack the one to read", list)
	case len(data) > 1:
		return "", f.Errorf(0, "holds several files: %s; name one, as in %s/%s", list, f.Name, data[0])
	}
	return data[0], nil
}

// What archives carry beside their data.
const (
	// With any other extension, citation or authors may well be a graph.
	asideNames = "license licence copying copyright citation notice authors changelog thumbs.db desktop.ini " +
		"license.txt licence.txt copying.txt copyright.txt notice.txt changelog.txt description.txt about.txt info.txt"
	asideExtensions = "md rst html htm pdf doc docx rtf bib cff png jpg jpeg gif svg md5 sha256"
	// Newman's collection describes NAME.gml in NAME.txt. The formats listed
	// hold a whole graph or problem, so the text beside them is not it.
	describedExtensions = "gml graphml gexf net paj mtx dot lp mps"
)

func (a *Archive) isAside(name string) bool {
	among := func(list, word string) bool { return slices.Contains(strings.Fields(list), word) }
	base := strings.ToLower(path.Base(name))
	if strings.HasPrefix(base, ".") || strings.Contains(name, "__MACOSX/") || strings.Contains(base, "readme") ||
		among(asideNames, base) || among(asideExtensions, strings.TrimPrefix(path.Ext(base), ".")) {
		return true
	}
	if stem, isText := strings.CutSuffix(name, ".txt"); isText {
		return slices.ContainsFunc(strings.Fields(describedExtensions), func(e string) bool { return a.Has(stem + "." + e) })
	}
	// KONECT describes out.NAME in meta.NAME, and its vertices in ent.NAME.*.
	folder, file := path.Split(name)
	parts := strings.Split(file, ".")
	return len(parts) > 1 && among("meta ent rel", parts[0]) && a.Has(folder+"out."+parts[1])
}
