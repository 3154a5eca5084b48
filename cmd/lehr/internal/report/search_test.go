package report

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/lehr-solver/lehr/model"
)

func renderSearch(t *testing.T, r model.Result) string {
	t.Helper()
	return render(t, &Page{Searches: []Search{{Name: "cpu", Result: &r}}})
}

func TestHints(t *testing.T) {
	exchange := func(sweeps int64, rates ...float64) model.Result {
		return model.Result{Schedule: model.Exchange, Ladders: 2, Sweeps: sweeps, ExchangeRates: rates}
	}
	for _, c := range []struct {
		result model.Result
		want   string
		warns  bool
	}{
		{exchange(1000, 0.3, 0.5, 0.4), "The lowest is 30%", false},
		{exchange(1000, 0.3, 0.02, 0.4), "1 of 3 pairs", true},
		{exchange(1000, 0.3, 0.02, 0.4), "<code>--ladders 2 --replicas 64</code>", true},
		{exchange(10, 0.3, 0), "too short", true},
		{exchange(1000, make([]float64, 31)...), "Try <code>--schedule anneal</code>", true},
		{exchange(1000, 1, 0.95, 1, 1), "fewer <code>--replicas</code>", false},
		{model.Result{Schedule: model.Exchange, Temperatures: []float64{1}}, "one temperature", true},
		{model.Result{Schedule: model.Anneal, Temperatures: []float64{0.5, 7}}, "Hottest temperature</dt><dd>7<", false},
		{model.Result{Sweeps: 1}, "gave no exchange rates", false},
	} {
		page := renderSearch(t, c.result)
		if contains(t, page, c.want); strings.Contains(page, `class="warning"`) != c.warns {
			t.Errorf("%v: want a warning: %v", c.result.ExchangeRates, c.warns)
		}
	}
}

func TestEqualLaddersAreShownOnce(t *testing.T) {
	search := func(name string, rate float64) Search {
		return Search{Name: name, Result: &model.Result{ExchangeRates: []float64{rate}}}
	}
	ladders := newLadders([]Search{search("a", 0.5), search("b", 0.4), search("c", 0.5)})
	if len(ladders) != 2 || !slices.Equal(ladders[0].Names, []string{"a", "c"}) {
		t.Errorf("got %+v", ladders)
	}
}

func TestCurveMeetsItsAxes(t *testing.T) {
	r := &model.Result{Stop: model.StopTime, Elapsed: 150 * time.Millisecond, Trace: []model.TracePoint{
		{Elapsed: time.Millisecond, Energy: -10}, {Elapsed: 100 * time.Millisecond, Energy: -30},
	}}
	for negated, best := range map[bool]string{false: "-30", true: "30"} {
		view := newTrace([]Search{{Result: r, Negated: negated}})
		c := view.Curves[0]
		if !slices.Contains(view.Times, tick{c.X, "100 ms"}) || !slices.Contains(view.Values, tick{c.Y, best}) {
			t.Errorf("the best is at %v, %v among %v and %v", c.X, c.Y, view.Times, view.Values)
		}
		if higher := c.Y < (plotTop+plotBottom)/2; higher != negated || !strings.Contains(c.Hint, "still improving") {
			t.Errorf("negated %v: got %+v", negated, c)
		}
	}
}

// A backend's account of its search is not checked, beyond being finite.
func TestOddSearches(t *testing.T) {
	for _, energies := range [][]float64{{0}, {5, 5}, {1e-320, 0}, {math.MaxFloat64, -math.MaxFloat64}, {-math.MaxFloat64}, {1e15 + 1, 1e15}, {1, 2, 0}} {
		for _, elapsed := range []time.Duration{-1, 0, time.Second, math.MaxInt64} {
			r := model.Result{Elapsed: elapsed, ExchangeRates: []float64{-1, 7}, Temperatures: []float64{0}}
			for k, e := range energies {
				r.Trace = append(r.Trace, model.TracePoint{Elapsed: time.Duration(2-k) * time.Second, Energy: e})
			}
			contains(t, renderSearch(t, r), `class="curve"`)
		}
	}
	long := model.Result{ExchangeRates: make([]float64, 100_000)}
	for k := range 100_000 {
		long.Trace = append(long.Trace, model.TracePoint{Elapsed: time.Duration(k) * time.Millisecond, Energy: float64(-k)})
	}
	if size := len(renderSearch(t, long)); size > 50_000 {
		t.Errorf("a long search takes %d bytes", size)
	}
	contains(t, renderSearch(t, model.Result{Sweeps: 1, Solutions: []model.Solution{{Energy: 4}}}), "ended at 4, and gave no history")
	contains(t, render(t, &Page{Searches: []Search{{Name: "cpu"}}}), "no search to show")
	contains(t, renderSearch(t, model.Result{Solutions: []model.Solution{{}}}), "no search to show")
}
