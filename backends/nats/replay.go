package nats

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/lehr-solver/lehr/backends/internal/search"
	"github.com/lehr-solver/lehr/backends/nats/internal/pool"
	"github.com/lehr-solver/lehr/model"
)

// A ladder cannot be paused or resumed from outside its backend. So the only way
// to bring shares to one count of sweeps, which then replays the search, is to run
// them again with that count as their budget.
const (
	// brief is the longest search that is levelled unasked, and the longest time
	// limit under which the ladders stay together and need no levelling.
	brief = 250 * time.Millisecond
	// briefLevelling bounds that second run, should some worker be far slower.
	briefLevelling = 3 * time.Second
	// returnTime is kept back from a time limit for the answers to arrive.
	returnTime = 5 * time.Millisecond
)

// playRounds runs a solve on some slots: one round, and those that make it replayable.
func (j *job) playRounds(ctx context.Context, slots int) (*model.Result, error) {
	q, deadline := j.params, time.Time{}
	if q.TimeLimit > 0 {
		deadline = j.began.Add(q.TimeLimit - returnTime)
	}
	shares, first := search.Split(q, slots), deadline
	paced := j.Replay == pool.ReplayAlways && q.TimeLimit > 0 && len(shares) > 1
	if paced {
		first = time.Now().Add(time.Until(deadline) / 8)
	}
	last, answers, err := j.play(ctx, shares, first)
	if err != nil {
		return nil, err
	}
	stop := stopOf(ctx, answers)

	if paced && stop == model.StopTime {
		// The first round has shown the pace of the slowest worker.
		if budget := affordable(answers, time.Until(deadline)); budget > 0 && (q.Sweeps == 0 || budget < q.Sweeps) {
			for k := range shares {
				shares[k].Sweeps = budget
			}
		}
		if last, answers, err = j.play(ctx, shares, deadline); err != nil {
			return nil, err
		}
		if stop = stopOf(ctx, answers); stop == model.StopSweeps && shares[0].Sweeps != q.Sweeps {
			stop = model.StopTime
		}
	}
	if (stop == model.StopTime || stop == model.StopCancelled) && j.overdue() {
		if err := j.loss(ctx, last); err != nil {
			return nil, err
		}
	}
	if stop == model.StopTarget || stop == model.StopConverged {
		if err := j.level(ctx, shares, answers, deadline); err != nil {
			return nil, err
		}
		if stopOf(ctx, answers) == model.StopTarget {
			stop = model.StopTarget
		}
	}
	return j.merge(ctx, answers, stop)
}

// stopOf gives the reason that a round ended, by the priorities of a local search.
func stopOf(ctx context.Context, answers []*answer) model.Stop {
	count := make(map[model.Stop]int)
	for _, a := range answers {
		if a != nil {
			count[a.Stop]++
		}
	}
	switch {
	case count[model.StopTarget] > 0:
		return model.StopTarget
	case count[model.StopSweeps] == len(answers):
		return model.StopSweeps
	case count[model.StopSweeps]+count[model.StopConverged] == len(answers):
		return model.StopConverged
	case ctx.Err() != nil:
		return model.StopCancelled
	}
	return model.StopTime
}

// affordable returns the sweeps that every worker should manage in the time left,
// with a tenth to spare, or 0 if there is no telling.
func affordable(answers []*answer, left time.Duration) int64 {
	var budgets []int64
	for _, a := range answers {
		if a != nil && a.Elapsed > 0 {
			budgets = append(budgets, int64(0.9*float64(a.Sweeps)*left.Seconds()/a.Elapsed.Seconds()))
		}
	}
	if len(budgets) == 0 {
		return 0
	}
	return slices.Min(budgets)
}

// level brings the answers to the sweeps of their leader, if that is worth its
// time. The leader's answer stays, so the best never gets worse.
func (j *job) level(ctx context.Context, shares []model.Params, answers []*answer, deadline time.Time) error {
	// A budget promises the same bits every time, and every replica needs every share.
	if j.Replay != pool.ReplayAlways && j.params.Sweeps == 0 && !j.params.EveryReplica {
		if j.Replay == pool.ReplayNever || leader(answers).Elapsed > brief {
			return nil
		}
		if soon := time.Now().Add(briefLevelling); deadline.IsZero() || soon.Before(deadline) {
			deadline = soon
		}
	}
	// A share that was behind may reach the target sooner, and become the leader.
	for last := int64(0); ctx.Err() == nil && (deadline.IsZero() || time.Now().Before(deadline)); {
		sweeps := leader(answers).Sweeps
		var behind []int
		var again []model.Params
		for k, a := range answers {
			if a == nil || a.Sweeps != sweeps {
				share := shares[k]
				share.Sweeps = sweeps
				behind, again = append(behind, k), append(again, share)
			}
		}
		if len(again) == 0 || sweeps == last || sweeps == 0 || j.hasForeigner() {
			break
		}
		_, levelled, err := j.play(ctx, again, deadline)
		if err != nil {
			return err
		}
		for at, a := range levelled {
			if k := behind[at]; a != nil && (answers[k] == nil || a.Sweeps == sweeps || a.Stop == model.StopTarget) {
				answers[k] = a
			}
		}
		last = sweeps
	}
	return nil
}

func (j *job) hasForeigner() bool {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.foreign
}

// leader returns the answer that reached the target in the fewest sweeps, as a
// local search would stop there. Without one it returns the best.
func leader(answers []*answer) *answer {
	given := slices.DeleteFunc(slices.Clone(answers), func(a *answer) bool { return a == nil })
	reached := slices.DeleteFunc(slices.Clone(given), func(a *answer) bool { return a.Stop != model.StopTarget })
	if len(reached) > 0 {
		return slices.MinFunc(reached, func(a, b *answer) int { return cmp.Compare(a.Sweeps, b.Sweeps) })
	}
	return slices.MinFunc(given, func(a, b *answer) int {
		return cmp.Or(a.rank.Compare(b.rank), cmp.Compare(a.Sweeps, b.Sweeps))
	})
}
