// Package conformance is the suite that every Lehr backend must pass.
//
// A vendor calls [Test] from go test; lehr conformance calls [Run]. Each case
// states one requirement, and is skipped only when it needs a capability, an
// encoding or a size that the backend did not declare. Energies and optima are
// computed here, by code that no backend shares.
package conformance

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// Config adjusts a run of the suite. The zero value runs every case.
type Config struct {
	// Reference is the backend whose bits a lockstep backend must repeat,
	// normally cpu.New(). A lockstep backend cannot pass without one.
	Reference plugins.Backend
	// TimeScale multiplies every deadline, for an emulator or a remote device.
	// At the default of 1, a solve may take a minute, and has 5 s to return once
	// it is cancelled or out of time.
	TimeScale float64
	// Cases, if not nil, selects cases by name.
	Cases *regexp.Regexp
	// Log, if not nil, receives the report for a terminal as [Run] goes.
	Log io.Writer
}

// Subject is a backend under test.
type Subject struct {
	// Name stands for the backend in the report.
	Name    string
	Backend plugins.Backend
}

// Test runs each case as a subtest of t.
func Test(t *testing.T, backend plugins.Backend, config Config) {
	t.Helper()
	cases, err := config.selected()
	if err != nil {
		t.Fatal(err)
	}
	s, err := open(t.Context(), backend, config)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			switch result := s.run(t.Context(), c); result.Status {
			case failed:
				t.Errorf("%s\n%s", result.Requirement, result.Detail)
			case skipped:
				t.Skip(result.Detail)
			}
		})
	}
}

// Run tests each subject in turn and, given two or more, requires that they
// agree on the paper's graphs G1 to G3. A failed case is no error: see
// [Report.Passed]. If ctx ends, Run returns its error with the report so far.
func Run(ctx context.Context, config Config, subjects ...Subject) (*Report, error) {
	cases, err := config.selected()
	if err != nil {
		return nil, err
	}
	if len(subjects) == 0 {
		return nil, errors.New("no backend to test")
	}
	log := terminal{config.Log}
	if config.Log == nil {
		log = terminal{io.Discard}
	}
	report := &Report{Schema: schema}
	var sessions []*session
	for _, subject := range subjects {
		s, err := open(ctx, subject.Backend, config)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", subject.Name, err)
		}
		s.name, s.compared = subject.Name, len(subjects) > 1
		sessions = append(sessions, s)
	}
	for _, s := range sessions {
		report.Backends = append(report.Backends, Backend{Name: s.name, Version: s.info.Version, Device: s.info.Device})
		b := &report.Backends[len(report.Backends)-1]
		log.heading(b)
		for _, c := range cases {
			result := s.run(ctx, c)
			if err := ctx.Err(); err != nil {
				return report, err
			}
			b.Cases = append(b.Cases, result)
			log.result(result)
		}
		log.tally(b)
	}
	if len(sessions) > 1 {
		report.Agreement = agreement(sessions, cases)
		log.agreement(sessions, report.Agreement)
	}
	report.Passed = count(report.Agreement, failed) == 0 &&
		!slices.ContainsFunc(report.Backends, func(b Backend) bool { return count(b.Cases, failed) > 0 })
	return report, nil
}

// requirement is one case of the suite.
type requirement struct {
	name, text string
	needs      []plugins.Capability
	check      func(context.Context, *session) error
}

func (c Config) selected() ([]requirement, error) {
	if !(c.TimeScale >= 0 && c.TimeScale <= 1e6) {
		return nil, fmt.Errorf("%w: the time scale is %v; it must be positive and at most 1e6", model.ErrInvalid, c.TimeScale)
	}
	cases := slices.Concat(contractCases(), answerCases(), controlCases(), capabilityCases(), lockstepCases(), constraintCases(), boundCases(), fillCases(), recoveryCases())
	if c.Cases != nil {
		cases = slices.DeleteFunc(cases, func(r requirement) bool { return !c.Cases.MatchString(r.name) })
	}
	if len(cases) == 0 {
		return nil, fmt.Errorf("%w: no case has a name that matches %q", model.ErrInvalid, c.Cases)
	}
	return cases, nil
}

// undeclared is the only error that skips a case.
type undeclared string

func (u undeclared) Error() string { return string(u) }

func (s *session) run(ctx context.Context, r requirement) Case {
	c := Case{Name: r.name, Requirement: r.text, Status: passed}
	for _, need := range r.needs {
		if !s.has(need) {
			c.Status, c.Detail = skipped, fmt.Sprintf("%s is not declared", need)
			return c
		}
	}
	start := time.Now()
	err := r.check(ctx, s)
	c.Seconds = math.Round(time.Since(start).Seconds()*1e6) / 1e6
	if u, ok := errors.AsType[undeclared](err); ok {
		c.Status, c.Detail = skipped, u.Error()
	} else if err != nil {
		c.Status, c.Detail = failed, err.Error()
	}
	return c
}
