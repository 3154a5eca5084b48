package report

import (
	"fmt"
	"reflect"
	"slices"

	"github.com/lehr-solver/lehr/model"
)

const (
	// A pair that exchanges less often than poorRate holds up the ladder, and a
	// ladder whose pairs all exceed idleRate has more temperatures than it needs.
	poorRate, idleRate = 0.1, 0.9
	// roughSweeps is the length of search below which rates are mostly chance.
	roughSweeps = 64
	// fullLadder is the most temperatures that Lehr's backends put on a ladder.
	fullLadder = 32
	// maxBars bounds the chart. Beyond it, a bar is the lowest of several rates.
	maxBars = 128
)

type ladderView struct {
	Names []string
	Bars  []bar
	// Levels are the marks of the rate, and PoorAt is the place of poorRate.
	Levels    []tick
	PoorAt    float64
	Cold, Hot string
	// Account says what the search did, and Hint what to do about poor rates.
	// Both have flags between backquotes.
	Account, Hint string
	Facts         []Fact
}

type bar struct {
	X, Y, Width, Height float64
	Poor                bool
	Title               string
}

// newLadders shows once what backends in lockstep did alike.
func newLadders(searches []Search) (ladders []ladderView) {
	for _, s := range searches {
		l := newLadder(s.Result)
		at := slices.IndexFunc(ladders, func(other ladderView) bool {
			other.Names = nil
			return reflect.DeepEqual(l, other)
		})
		if at < 0 {
			at, ladders = len(ladders), append(ladders, l)
		}
		ladders[at].Names = append(ladders[at].Names, s.Name)
	}
	return ladders
}

func newLadder(r *model.Result) (l ladderView) {
	if n := len(r.Temperatures); n > 0 {
		l.Cold, l.Hot = threeDigits(r.Temperatures[0]), threeDigits(r.Temperatures[n-1])
	}
	if len(r.ExchangeRates) > 0 {
		l.plot(r.ExchangeRates)
		l.Account = fmt.Sprintf("A bar is the share of exchanges accepted between two neighbouring temperatures of the first ladder. The lowest is %s.",
			percent(slices.Min(r.ExchangeRates)))
		if len(r.ExchangeRates) > 3 && slices.Min(r.ExchangeRates) > idleRate {
			l.Account += " That is more than is needed, so fewer `--replicas` may do as well in less time."
		}
		l.Hint = hint(r)
		return l
	}
	switch {
	case r.Schedule == model.Anneal:
		l.Account = "This search annealed: its replicas cooled together from hot to cold, so none were exchanged. " +
			"`--schedule exchange` runs replica exchange instead."
	case r.Schedule == model.Exchange && len(r.Temperatures) == 1:
		l.Account = "Each ladder had one temperature, so nothing could be exchanged."
		l.Hint = "Give more `--replicas`, or `--schedule anneal`."
	default:
		l.Account = "The backend gave no exchange rates."
	}
	if l.Hot != "" {
		l.Facts = []Fact{{"Hottest temperature", l.Hot}, {"Coldest temperature", l.Cold}}
	}
	for _, count := range []Fact{Count("Replicas", r.Replicas), Count("Ladders", r.Ladders), Count("Sweeps of each replica", int(r.Sweeps))} {
		if count.Value != "0" {
			l.Facts = append(l.Facts, count)
		}
	}
	return l
}

func (l *ladderView) plot(rates []float64) {
	y := axis{0, 1, plotBottom, plotTop}
	for _, level := range []float64{0, 0.25, 0.5, 0.75, 1} {
		l.Levels = append(l.Levels, tick{y.place(level), percent(level)})
	}
	l.PoorAt = y.place(poorRate)
	each := (len(rates) + maxBars - 1) / maxBars
	width := (plotRight - plotLeft) / float64((len(rates)+each-1)/each)
	for some := range slices.Chunk(rates, each) {
		k, rate := len(l.Bars), min(max(slices.Min(some), 0), 1)
		// A rate of 0 is the one that most needs to be seen.
		top := min(y.place(rate), plotBottom-2)
		l.Bars = append(l.Bars, bar{
			X: plotLeft + width*(float64(k)+0.1), Y: top, Width: 0.8 * width, Height: plotBottom - top, Poor: rate < poorRate,
			Title: fmt.Sprintf("temperatures %d to %d: %s", k*each+1, k*each+len(some)+1, percent(rate)),
		})
	}
}

// hint says what to do about poor rates, or returns "" if they are sound.
func hint(r *model.Result) string {
	poor, rungs := 0, len(r.ExchangeRates)+1
	for _, rate := range r.ExchangeRates {
		if rate < poorRate {
			poor++
		}
	}
	if poor == 0 {
		return ""
	}
	fault := fmt.Sprintf("Exchange is poor: the rate is below %s for %d of %s, so states seldom travel between hot and cold. ",
		percent(poorRate), poor, plural(rungs-1, "pair", "pairs"))
	switch ladders := max(r.Ladders, 1); {
	case r.Sweeps > 0 && r.Sweeps < roughSweeps:
		return fault + "The search was too short for the temperatures to settle: give it more `--sweeps` or time."
	case rungs < fullLadder:
		return fault + fmt.Sprintf("Put more temperatures on each ladder with `--ladders %d --replicas %d`, or try `--schedule anneal`.", ladders, ladders*fullLadder)
	}
	return fault + "Try `--schedule anneal`, which needs no exchanges."
}
