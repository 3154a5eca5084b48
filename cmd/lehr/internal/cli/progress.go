package cli

import (
	"fmt"
	"os"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/lehr-solver/lehr"
)

const (
	progressSteps = 1000
	// progressWidth is what the bar and its longest text need to stay on one line.
	progressWidth = 72
)

// terminalWidth is 0 unless stderr is a terminal on which a line can be redrawn.
func (a *app) terminalWidth() int {
	file, ok := a.stderr.(*os.File)
	if !ok || os.Getenv("TERM") == "dumb" || !term.IsTerminal(int(file.Fd())) {
		return 0
	}
	if width, _, err := term.GetSize(int(file.Fd())); err == nil && width > 0 {
		return width
	}
	return 80
}

// showProgress has solver draw how much of its budget a search has used, until
// erase is called. best is the format of the best value. The bar has no colour, so
// NO_COLOR is always met.
func (a *app) showProgress(solver *lehr.Solver, best string) (erase func()) {
	if a.quiet || a.terminalWidth() < progressWidth {
		return func() {}
	}
	bar := progressbar.NewOptions(progressSteps,
		progressbar.OptionSetWriter(a.stderr),
		progressbar.OptionSetWidth(16),
		progressbar.OptionSetPredictTime(false),
		progressbar.OptionSetElapsedTime(false),
		progressbar.OptionShowDescriptionAtLineEnd(),
	)
	solver.Progress = func(p lehr.Progress) {
		text := fmt.Sprintf("%.1f s", p.Elapsed.Seconds())
		if p.Best != nil {
			text += ", " + fmt.Sprintf(best, *p.Best)
		}
		a.terminal.Lock()
		defer a.terminal.Unlock()
		// A full bar would count as finished and stop redrawing.
		_ = bar.Set(int(min(p.Used*progressSteps, progressSteps-1)))
		bar.Describe(text)
		a.bar = bar
	}
	return func() {
		a.terminal.Lock()
		defer a.terminal.Unlock()
		a.eraseBar()
	}
}

// eraseBar needs the terminal to be locked.
func (a *app) eraseBar() {
	if a.bar != nil {
		_ = a.bar.Clear() // A terminal that went away is no reason to stop.
		a.bar = nil
	}
}
