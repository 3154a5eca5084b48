package cli

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/lehr-solver/lehr"
	"github.com/lehr-solver/lehr/formats/graphfile"
	"github.com/lehr-solver/lehr/formats/problemfile"
)

// resumeFlags let a search outlast its process.
type resumeFlags struct {
	initial, checkpoint string
	// out is nil without --checkpoint.
	out *output
}

func (r *resumeFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&r.initial, "initial", "", "start from the earlier result or checkpoint in `FILE`")
	cmd.Flags().StringVar(&r.checkpoint, "checkpoint", "", "keep the best answer so far in `FILE`, as JSON unless it ends in .csv or .tsv")
}

// create checks both flags before any long work. They may name one file, which need not
// exist yet, so that one command line both begins and resumes a job.
func (r *resumeFlags) create(a *app, out *output, inputs []string, outputs ...string) error {
	if err := oneStdin(append(inputs, r.initial)...); err != nil {
		return err
	}
	for _, path := range outputs {
		if sameFile(path, r.initial) {
			return usagef("cannot write %s: the command also uses it as %s", path, r.initial)
		}
	}
	file, err := a.createBeside(out, "--checkpoint", r.checkpoint, slices.Concat(inputs, outputs)...)
	if file == nil {
		return err
	}
	r.out = &output{format: "json", file: file}
	if format := extension(r.checkpoint); format == "csv" || format == "tsv" {
		r.out.format = format
	}
	if _, err := os.Stat(r.initial); errors.Is(err, fs.ErrNotExist) && sameFile(r.initial, r.checkpoint) {
		a.say("%s does not exist yet, so the search starts afresh", r.initial)
		r.initial = ""
	}
	return nil
}

// checkpointHeader opens a checkpoint's JSON, whose other fields are some of a result's.
type checkpointHeader struct {
	header
	Checkpoint bool   `json:"checkpoint"`
	Input      string `json:"input"`
}

// keep has s write its checkpoints. A disk that is full now may not be at the end, so a
// failure does not stop the search.
func (r *resumeFlags) keep(a *app, s *lehr.Solver, write func(lehr.Checkpoint) error) {
	if r.out == nil {
		return
	}
	failing := false
	s.Checkpoint = func(c lehr.Checkpoint) {
		err := write(c)
		if err != nil && !failing {
			a.warn("the checkpoint is out of date: %v", err)
		}
		failing = err != nil
	}
}

func (r *resumeFlags) keepSolutions(a *app, s *lehr.Solver, path string, f *problemfile.File) {
	r.keep(a, s, func(c lehr.Checkpoint) error {
		best := sample{c.Objective, c.Values}
		return r.out.write(struct {
			checkpointHeader
			Sense    string `json:"sense"`
			Feasible bool   `json:"feasible"`
			sample
			Names []problemfile.Label `json:"names,omitempty"`
		}{checkpointHeader{newHeader("solve"), true, path}, f.Sense(), c.Feasible, best, f.Labels},
			func(w io.Writer) error { return writeSamples(w, separatorOf(r.out.format), f, []sample{best}) })
	})
}

func (r *resumeFlags) keepClusterings(a *app, s *lehr.Solver, path string, g *graphfile.Graph) {
	r.keep(a, s, func(c lehr.Checkpoint) error {
		return r.out.write(struct {
			checkpointHeader
			Medoids []string        `json:"medoids,omitempty"`
			Labels  byVertex[int32] `json:"labels"`
		}{checkpointHeader{newHeader("cluster"), true, path}, namesOf(g, c.Medoids), byVertex[int32]{g.IDs, c.Values}},
			func(w io.Writer) error { return g.WriteClusters(w, r.out.format, c.Values, "") })
	})
}

func namesOf(g *graphfile.Graph, vertices []int32) (names []string) {
	for _, v := range vertices {
		names = append(names, g.IDs[v])
	}
	return names
}
