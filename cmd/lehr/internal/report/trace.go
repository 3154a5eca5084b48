package report

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/lehr-solver/lehr/model"
)

// The edges of a chart's plot, in a picture of 500 by 250.
const plotLeft, plotRight, plotTop, plotBottom = 70.0, 484.0, 12.0, 222.0

// tick is a label at a place on an axis.
type tick struct {
	At   float64
	Text string
}

type traceView struct {
	Times, Values []tick
	Curves        []curve
	Negated       bool
}

// curve is one search's best value over time. X and Y mark its last gain.
type curve struct {
	Name, Path, Summary, Hint string
	Hue                       hue
	Dashed                    bool
	X, Y                      float64
}

func (s Search) value(energy float64) float64 {
	if s.Negated {
		return 0 - energy // Unlike -energy, this is never -0.
	}
	return energy
}

// points returns the trace, or for a backend that keeps none the answer alone.
func (s Search) points() []model.TracePoint {
	if r := s.Result; len(r.Trace) == 0 && len(r.Solutions) > 0 {
		return []model.TracePoint{{Sweeps: r.Sweeps, Elapsed: r.Elapsed, Energy: r.Solutions[0].Energy}}
	}
	return s.Result.Trace
}

func logTime(d time.Duration) float64 { return math.Log10(float64(max(d, time.Microsecond))) }

// axis maps values from low to high onto places in a picture.
type axis struct{ low, high, from, to float64 }

func (a *axis) cover(v float64) { a.low, a.high = min(a.low, v), max(a.high, v) }

// place works on halves, whose difference cannot overflow.
func (a *axis) place(v float64) float64 {
	return a.from + (a.to-a.from)*((v/2-a.low/2)/(a.high/2-a.low/2))
}

// newTrace returns nil if there is nothing to plot.
func newTrace(searches []Search) *traceView {
	x := axis{math.Inf(1), math.Inf(-1), plotLeft, plotRight}
	y := axis{math.Inf(1), math.Inf(-1), plotBottom - 10, plotTop + 10}
	for _, s := range searches {
		x.cover(logTime(s.Result.Elapsed))
		for _, p := range s.points() {
			x.cover(logTime(p.Elapsed))
			y.cover(s.value(p.Energy))
		}
	}
	if y.low > y.high {
		return nil
	}
	x.low -= max((x.high-x.low)/30, 0.03)
	if size := max(math.Abs(y.low), math.Abs(y.high)); y.high-y.low <= 1e-9*size || size < 1e-290 {
		room := max(1, size/100)
		y.low, y.high = max(y.low-room, -math.MaxFloat64), min(y.high+room, math.MaxFloat64)
	}
	t := &traceView{Times: timeTicks(x), Values: valueTicks(y), Negated: searches[0].Negated}
	for k, s := range searches {
		if len(s.points()) > 0 {
			c := newCurve(s, x, y)
			c.Hue, c.Dashed = hueOf(k), k%2 == 1
			t.Curves = append(t.Curves, c)
		}
	}
	return t
}

func newCurve(s Search, x, y axis) curve {
	c, r, points := curve{Name: s.Name}, s.Result, s.points()
	var path []byte
	for k, p := range points {
		// One step for each unit of width bounds the path.
		at := x.place(logTime(p.Elapsed))
		if k > 0 && k < len(points)-1 && at < c.X+1 {
			continue
		}
		if c.X, c.Y = at, y.place(s.value(p.Energy)); k == 0 {
			path = fmt.Appendf(path, "M%.1f %.1f", c.X, c.Y)
		} else {
			path = fmt.Appendf(path, "H%.1fV%.1f", c.X, c.Y)
		}
	}
	c.Path = fmt.Sprintf("%sH%.1f", path, max(c.X, x.place(logTime(r.Elapsed))))
	last := points[len(points)-1]
	best := strconv.FormatFloat(s.value(last.Energy), 'g', 10, 64)
	if len(r.Trace) == 0 {
		c.Summary = fmt.Sprintf("ended at %s, and gave no history of its search.", best)
		return c
	}
	c.Summary = fmt.Sprintf("reached %s after %s of %s.", best, duration(last.Elapsed), duration(max(r.Elapsed, last.Elapsed)))
	if r.Stop != model.StopConverged && r.Stop != model.StopTarget && last.Elapsed > r.Elapsed/2 {
		c.Hint = "It was still improving in the second half of its time, so a longer search may do better."
	}
	return c
}

// timeTicks marks round times on an axis of their logarithms.
func timeTicks(x axis) (ticks []tick) {
	var times []float64
	if span := x.high - x.low; span < 1 {
		times, _ = roundValues(math.Pow(10, x.low), math.Pow(10, x.high))
	} else {
		for power := math.Floor(x.low); power <= x.high; power += math.Ceil(span / 7) {
			unit := math.Pow(10, power)
			if times = append(times, unit); span < 2.2 {
				times = append(times, 2*unit, 5*unit)
			}
		}
	}
	for _, t := range times {
		at := x.place(math.Log10(t))
		if at >= x.from && at <= x.to && (len(ticks) == 0 || at > ticks[len(ticks)-1].At+48) {
			ticks = append(ticks, tick{at, duration(time.Duration(t))})
		}
	}
	return ticks
}

func valueTicks(y axis) (ticks []tick) {
	values, digits := roundValues(y.low, y.high)
	for _, v := range values {
		ticks = append(ticks, tick{y.place(v), strconv.FormatFloat(v, 'g', max(digits, 8), 64)})
	}
	return ticks
}

// roundValues returns a few round values from low to high, and the number of
// digits that tells them apart. gonum/plot would do this, but adds 7 MB to a
// program and about a millisecond to its start.
func roundValues(low, high float64) (values []float64, digits int) {
	least := high/6 - low/6
	unit := math.Pow(10, math.Floor(math.Log10(least)))
	step := unit
	for _, m := range []float64{2, 5, 10} {
		if step < least {
			step = m * unit
		}
	}
	// Adding 0 turns -0 into 0.
	for k := math.Ceil(low/step) + 0; k*step <= high; k++ {
		values = append(values, k*step)
	}
	return values, int(math.Log10(max(math.Abs(low), math.Abs(high))/unit)) + 1
}
