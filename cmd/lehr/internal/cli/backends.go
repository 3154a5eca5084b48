package cli

import (
	"context"
	"fmt"
	"io"
	"strconv"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/lehr-solver/lehr/host"
	"github.com/lehr-solver/lehr/internal/textfile"
)

type backendsResult struct {
	header
	Backends []backendStatus `json:"backends"`
}

type backendStatus struct {
	Name string `json:"name"`
	Path string `json:"path"`
	// Selected marks the backend that the other commands would use.
	Selected     bool            `json:"selected"`
	Available    bool            `json:"available"`
	Error        string          `json:"error,omitempty"`
	Version      string          `json:"version,omitempty"`
	Device       string          `json:"device,omitempty"`
	Processors   int             `json:"processors,omitempty"`
	Encodings    []string        `json:"encodings,omitempty"`
	Capabilities []string        `json:"capabilities,omitempty"`
	MaxVariables int             `json:"max_variables,omitempty"`
	Options      []backendOption `json:"options,omitempty"`
}

type backendOption struct {
	Name    string   `json:"name"`
	Help    string   `json:"help"`
	Default string   `json:"default"`
	Values  []string `json:"values,omitempty"`
}

func newBackendsCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "backends",
		Short: "List the installed backends and their devices, or why they cannot run",
		Example: `  lehr backends
  lehr backends --backend ./lehr-backend-tabu --json`,
		Args: arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			out, err := a.newOutput([]string{"txt"})
			if err != nil {
				return err
			}
			h, err := a.newHost(cmd)
			if err != nil {
				return err
			}
			statuses := describeAll(cmd.Context(), h)
			return out.write(backendsResult{newHeader("backends"), statuses}, func(w io.Writer) error {
				for _, status := range statuses {
					status.print(w)
				}
				return nil // The buffer reports a failed write when it is flushed.
			})
		},
	}
	a.addBackendFlag(cmd)
	return cmd
}

// describeAll starts every backend at once, so that one that hangs delays no other.
// The selected one is listed even if it is missing.
func describeAll(ctx context.Context, h *host.Host) []backendStatus {
	var statuses []backendStatus
	listed := false
	for _, installed := range h.List() {
		selected := installed.Name == h.Config.Backend
		statuses = append(statuses, backendStatus{Name: installed.Name, Path: installed.Path, Selected: selected})
		listed = listed || selected
	}
	if !listed {
		statuses = append(statuses, backendStatus{Name: h.Config.Backend, Selected: true})
	}
	var all sync.WaitGroup
	for k := range statuses {
		all.Go(func() {
			if err := statuses[k].describe(ctx, h); err != nil {
				statuses[k].Error = err.Error()
			}
		})
	}
	all.Wait()
	return statuses
}

func (s *backendStatus) describe(ctx context.Context, h *host.Host) error {
	backend, err := h.OpenNamed(ctx, s.Name)
	if err != nil {
		return err
	}
	defer backend.Close()
	info, err := backend.Describe(ctx)
	if err != nil {
		return err
	}
	s.Available, s.Version, s.Device, s.Processors, s.MaxVariables = true, info.Version, info.Device, info.Processors, info.MaxVariables
	for _, encoding := range info.Encodings {
		s.Encodings = append(s.Encodings, encoding.String())
	}
	for _, capability := range info.Capabilities {
		s.Capabilities = append(s.Capabilities, string(capability))
	}
	for _, o := range info.Options {
		s.Options = append(s.Options, backendOption{Name: o.Name, Help: o.Help, Default: o.Default, Values: o.Values})
	}
	return nil
}

func (s *backendStatus) print(w io.Writer) {
	title := s.Name
	if s.Selected {
		title += " (selected)"
	}
	fmt.Fprintln(w, textfile.Printable(title))
	row := func(name, text string) {
		for line := range strings.Lines(text) {
			fmt.Fprintf(w, "  %-14s%s\n", name, textfile.Printable(strings.TrimSpace(line)))
			name = ""
		}
	}
	row("cannot run", s.Error)
	row("device", s.Device)
	if s.Processors > 0 {
		row("processors", strconv.Itoa(s.Processors))
	}
	row("version", s.Version)
	row("path", s.Path)
	row("encodings", strings.Join(s.Encodings, ", "))
	row("capabilities", strings.Join(s.Capabilities, ", "))
	if s.MaxVariables > 0 {
		row("at most", textfile.Count(s.MaxVariables, "variable"))
	}
	for _, o := range s.Options {
		text := o.Name
		if len(o.Values) > 0 {
			text += "=" + strings.Join(o.Values, "|")
		}
		if text += ": " + o.Help; o.Default != "" {
			text += " (default " + o.Default + ")"
		}
		row("option", text)
	}
}
