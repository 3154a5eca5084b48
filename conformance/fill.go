package conformance

import (
	"context"
	"fmt"

	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

const (
	// manyProcessors calls for ladders of several bands, on a problem of wideVariables.
	manyProcessors = 6
	wideVariables  = 61
	// A short search leaves replayVariables so far from their optimum that its width shows.
	replayVariables = 300
	// wideLadder is more replicas than any band holds.
	wideLadder = 40
	// wideSweeps are too few to hide a walk that went astray.
	wideSweeps = 3
)

func fillCases() []requirement {
	return []requirement{
		{"fill/reported", "reports the processors that it filled, and its replicas and ladders", needs(plugins.Fill), checkFillReported},
		{
			"fill/replay", "repeats a filled search from what it reported",
			needs(plugins.Fill, plugins.Seeded, plugins.SweepLimit), checkFillReplay,
		},
		{"lockstep/wide-split", "gives the same best when wide ladders run as separate solves", needs(plugins.Lockstep, plugins.Fill), checkWideSplit},
		{"lockstep/reference/wide", "gives the width and the bits of the reference backend on wide ladders", needs(plugins.Lockstep, plugins.Fill), checkWideReference},
	}
}

// wide returns a short search whose several best states show more of it than one would.
func (s *session) wide(fill int) model.Params {
	params := s.brief(wideSweeps)
	params.Seed, params.Replicas, params.Fill = 110, 0, fill
	if s.has(plugins.Samples) {
		params.Samples = few
	}
	return params
}

func checkFillReported(ctx context.Context, s *session) error {
	for _, fill := range []int{0, model.FillDevice, manyProcessors} {
		r, err := s.solve(ctx, s.rugged(110), s.wide(fill), nil)
		switch {
		case err != nil:
			return fmt.Errorf("a fill of %d: %w", fill, err)
		case fill == model.FillDevice && r.Fill < 1, fill != model.FillDevice && r.Fill != fill:
			return fmt.Errorf("reported %d processors for a fill of %d", r.Fill, fill)
		case r.Ladders < 1 || r.Replicas < r.Ladders:
			return fmt.Errorf("reported %d replicas on %d ladders for a fill of %d", r.Replicas, r.Ladders, fill)
		case !(r.Idle >= 0 && r.Idle <= 1):
			return fmt.Errorf("reported an idle share of %v, outside 0..1", r.Idle)
		}
	}
	return nil
}

func checkFillReplay(ctx context.Context, s *session) error {
	e := s.native()
	p := recipe{encoding: e, n: s.fit(e, replayVariables), seed: 111}.build()
	for _, fill := range []int{model.FillDevice, manyProcessors} {
		filled, err := s.solve(ctx, p, s.wide(fill), nil)
		if err != nil {
			return err
		}
		params := s.wide(filled.Fill)
		params.Ladders = filled.Ladders
		if err := s.repeats(ctx, p, params, filled); err != nil {
			return fmt.Errorf("replaying a fill of %d as %d processors on %d ladders: %w", fill, filled.Fill, filled.Ladders, err)
		}
		params.Fill, params.Replicas = 0, filled.Replicas
		if err := s.repeats(ctx, p, params, filled); err != nil {
			return fmt.Errorf("replaying a fill of %d as %d replicas on %d ladders: %w", fill, filled.Replicas, filled.Ladders, err)
		}
	}
	return nil
}

func checkWideSplit(ctx context.Context, s *session) error {
	return s.splitsInEveryView(ctx, model.Params{Seed: 112, Sweeps: wideSweeps, Ladders: 2, Replicas: 2 * wideLadder})
}

func checkWideReference(ctx context.Context, s *session) error {
	reference, err := s.reference(ctx)
	if err != nil {
		return err
	}
	for _, e := range s.declared() {
		p := recipe{encoding: e, n: s.fit(e, wideVariables), seed: 113}.build()
		// The longer search outlasts its first anneal, whose bands then meet.
		given := model.Params{Seed: 113, Schedule: model.Anneal, AnnealSweeps: wideSweeps, Sweeps: 2 * wideSweeps, Ladders: 1, Replicas: wideLadder}
		for _, params := range append(s.views(given), s.wide(manyProcessors)) {
			want, err := reference.solve(ctx, p, params, nil)
			if err != nil {
				return fmt.Errorf("the reference: %w", err)
			}
			got, err := s.solve(ctx, p, params, nil)
			if err != nil {
				return err
			}
			if got.Replicas != want.Replicas || got.Ladders != want.Ladders {
				return fmt.Errorf("%v: ran %d replicas on %d ladders, and %s %d on %d", e, got.Replicas, got.Ladders, reference.info.Name, want.Replicas, want.Ladders)
			}
			if err := sameBits(got.Solutions, want.Solutions); err != nil {
				return fmt.Errorf("against %s, %v with %d replicas on %d ladders: %w", reference.info.Name, e, want.Replicas, want.Ladders, err)
			}
		}
	}
	return nil
}
