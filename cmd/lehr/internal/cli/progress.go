package cli

import (
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/lehr-solver/lehr/model"
)

const (
	// progressPeriod also keeps the bar from flashing up in a short solve.
	progressPeriod = 200 * time.Millisecond
	progressSteps  = 1000
	// progressWidth is what the bar and its longest text need to stay on one line.
	progressWidth = 72
)

// progressBar shows on a terminal how much of its budget a search has used. It
// has no colour, so NO_COLOR is always met.
type progressBar struct {
	bar    *progressbar.ProgressBar
	latest *model.Progress
	drawn  bool
}

func (p *progressBar) erase() {
	if p != nil && p.drawn {
		_ = p.bar.Clear() // A terminal that went away is no reason to stop.
		p.drawn = false
	}
}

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

// showProgress draws the bar until stop is called. best words the best energy.
func (a *app) showProgress(params model.Params, best func(energy float64) string) (update func(model.Progress), stop func()) {
	width := a.terminalWidth()
	if a.quiet || width < progressWidth {
		return func(model.Progress) {}, func() {}
	}
	p := &progressBar{bar: progressbar.NewOptions(progressSteps,
		progressbar.OptionSetWriter(a.stderr),
		progressbar.OptionSetWidth(16),
		progressbar.OptionSetPredictTime(false),
		progressbar.OptionSetElapsedTime(false),
		progressbar.OptionShowDescriptionAtLineEnd(),
	)}
	locked := func(do func()) {
		a.terminal.Lock()
		defer a.terminal.Unlock()
		do()
	}
	locked(func() { a.bar = p })

	var drawing sync.WaitGroup
	started, done := time.Now(), make(chan struct{})
	drawing.Go(func() {
		ticker := time.NewTicker(progressPeriod)
		defer ticker.Stop()
		for {
			select {
			case <-done:
				locked(p.erase)
				return
			case <-ticker.C:
				locked(func() { p.draw(params, time.Since(started), best) })
			}
		}
	})
	update = func(report model.Progress) {
		report.State = nil
		locked(func() { p.latest = &report })
	}
	return update, func() { close(done); drawing.Wait() }
}

func (p *progressBar) draw(params model.Params, elapsed time.Duration, best func(float64) string) {
	used, text := 0.0, fmt.Sprintf("%.1f s", elapsed.Seconds())
	if params.TimeLimit > 0 {
		used = elapsed.Seconds() / params.TimeLimit.Seconds()
	}
	if p.latest != nil {
		text += ", " + best(p.latest.Energy)
		if params.Sweeps > 0 {
			used = max(used, float64(p.latest.Sweeps)/float64(params.Sweeps))
		}
	}
	// A full bar would count as finished and stop redrawing.
	_ = p.bar.Set(int(min(used*progressSteps, progressSteps-1)))
	p.bar.Describe(text)
	p.drawn = true
}
