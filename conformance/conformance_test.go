package conformance

import (
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

func TestCPUBackend(t *testing.T) {
	scalar := before(func(c *call) { c.params.Options = map[string]string{"isa": "scalar"} })
	Test(t, cpu.New(), Config{Reference: scalar})
}

// The triangle's energies are worked out by hand.
func TestOracle(t *testing.T) {
	triangle := model.Problem{N: 3, Offset: 10, Dense: []float64{1, -2, 4}, RankOne: model.RankOne{C: -1, U: []float64{1, 2, 0}}}
	for _, tt := range []struct {
		encoding model.Encoding
		k        int
		linear   []float64
		want     goal
	}{
		{model.Binary, 0, []float64{-1, 0, 0}, goal{7, 7.5, 0}},
		{model.KHot, 3, []float64{-1, 0, 0}, goal{10, 10 + 21.0/2, 0}},
		{model.KHot, 1, []float64{-1, 0, 0}, goal{9, 9.5, 0}},
		{model.OneHot, 2, []float64{0, 5, 0, 3, 0, 0}, goal{9, 10, 0}},
	} {
		p := triangle
		p.Encoding, p.K, p.Linear = tt.encoding, tt.k, tt.linear
		if got := bruteForce(&p); got != tt.want {
			t.Errorf("%v, K %d: got %v, want %v", tt.encoding, tt.k, got, tt.want)
		}
	}
}

func TestChainIsPlantedAtItsOptimum(t *testing.T) {
	for _, e := range encodings() {
		p, state := chain(e, 8)
		if got, _ := energy(p, state); feasible(p, state) != nil || got != bruteForce(p).energy {
			t.Errorf("%v: the planted state %v has energy %v, and the optimum is %v", e, state, got, bruteForce(p).energy)
		}
	}
}

// limited declares less than the cpu backend has, and holds itself to it.
func limited(change func(*plugins.Info)) altered {
	a := altered{info: change}
	a.solve = func(c call) (*model.Result, error) {
		info, err := a.Describe(c.ctx)
		if err == nil {
			err = info.Check(c.p, c.params)
		}
		if err != nil {
			return nil, err
		}
		return c.solve()
	}
	return a
}

func TestOnlyWhatIsUndeclaredIsSkipped(t *testing.T) {
	for name, tt := range map[string]struct {
		declare      func(*plugins.Info)
		cases, skips string
	}{
		"binary alone and no capability": {
			func(info *plugins.Info) { info.Encodings, info.Capabilities = []model.Encoding{model.Binary}, nil },
			// The example plugins run the cases that are left out, through the same lowering.
			`^[^kop]|progress|/k-is-n`,
			`^(seed/|bounds/|constraints/|fill/|lockstep/|stop/(sweeps|target)|progress|samples|every-replica|cooling)|initial-states`,
		},
		"the walk of another release": {
			func(info *plugins.Info) { info.Version = "0.0.1" },
			`^lockstep/`,
			`^lockstep/reference/`,
		},
		"one-hot alone and 64 variables": {
			func(info *plugins.Info) { info.Encodings, info.MaxVariables = []model.Encoding{model.OneHot}, 64 },
			``,
			`binary|bounds/|constraints|k-hot|^ppm/|large/dense`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			report, err := Run(t.Context(), Config{Reference: cpu.New(), Cases: regexp.MustCompile(tt.cases)}, Subject{name, limited(tt.declare)})
			if err != nil {
				t.Fatal(err)
			}
			skips := regexp.MustCompile(tt.skips)
			for _, c := range report.Backends[0].Cases {
				if want := map[bool]string{true: skipped, false: passed}[skips.MatchString(c.Name)]; c.Status != want {
					t.Errorf("%s %s (%s), want %s", c.Name, c.Status, c.Detail, want)
				}
			}
		})
	}
}

func TestLockstepFailsWithoutAReference(t *testing.T) {
	report, err := Run(t.Context(), Config{Cases: regexp.MustCompile("reference/binary")}, Subject{"cpu", cpu.New()})
	if err != nil || report.Passed {
		t.Errorf("got %+v and %v, want a failed report", report, err)
	}
}

// A backend can recover the partition from medoids that are not the best. That
// passes alone, and is a disagreement beside one that finds the best.
func TestAgreementNeedsTheSameEnergy(t *testing.T) {
	var secondBest *model.Result
	settles := altered{solve: func(c call) (result *model.Result, err error) {
		if secondBest != nil {
			return secondBest, nil
		}
		c.params.Sweeps = 2000
		if result, err = c.solve(); err != nil {
			return nil, err
		}
		p := c.p
		c.p, c.params.Target, c.params.Sweeps = clone(p), nil, 200
		c.p.Linear[slices.Index(result.Solutions[0].State, 1)]++
		if secondBest, err = c.solve(); err != nil {
			return nil, err
		}
		secondBest.Solutions[0].Energy = p.Energy(secondBest.Solutions[0].State)
		return secondBest, nil
	}}
	var log, junit bytes.Buffer
	config := Config{Cases: regexp.MustCompile("G1/kmedoids"), Log: &log}
	report, err := Run(t.Context(), config, Subject{"cpu", cpu.New()}, Subject{"<settles>", settles})
	if err != nil {
		t.Fatal(err)
	}
	if report.Passed || report.Backends[1].Cases[0].Status != passed || !strings.Contains(log.String(), "for the same partition") {
		t.Errorf("want the agreement alone to fail, got\n%s", &log)
	}

	var parsed struct {
		Suites []struct {
			Name     string     `xml:"name,attr"`
			Failures int        `xml:"failures,attr"`
			Failed   []struct{} `xml:"testcase>failure"`
		} `xml:"testsuite"`
	}
	if err := errors.Join(report.WriteJUnit(&junit), xml.Unmarshal(junit.Bytes(), &parsed)); err != nil {
		t.Fatal(err)
	}
	if s := parsed.Suites; len(s) != 3 || s[1].Name != "<settles>" || s[1].Failures != 0 || s[2].Failures != 1 || len(s[2].Failed) != 1 {
		t.Errorf("want three suites and one failure in the last, got\n%s", &junit)
	}
}

func TestAgreementNeedsTheSamePartition(t *testing.T) {
	config := Config{Cases: regexp.MustCompile("G1/qp")}
	report, err := Run(t.Context(), config, Subject{"a", cpu.New()}, Subject{"b", cpu.New()}, Subject{"c", staysAtStart()})
	if err != nil {
		t.Fatal(err)
	}
	if c := report.Agreement[0]; c.Status != failed || !strings.Contains(c.Detail, "a and c first differ at vertex") {
		t.Errorf("got %+v, want a and c to disagree", c)
	}
}

func TestInterruptedRunDoesNotPass(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	report, err := Run(ctx, Config{}, Subject{"cpu", before(func(*call) { cancel() })})
	if !errors.Is(err, context.Canceled) || report.Passed || len(report.Backends[0].Cases) != 1 {
		t.Errorf("got %+v and %v, want the one finished case and the context's error", report, err)
	}
}
