package cuda

import (
	"context"
	"math"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/lehr-solver/lehr/backends/cpu"
	"github.com/lehr-solver/lehr/backends/cuda/internal/driver"
	"github.com/lehr-solver/lehr/model"
)

func TestAutoFillsTheCardAndIdleIsTrue(t *testing.T) {
	t.Parallel()
	for _, w := range append(teamWorkloads(), workload{"small sparse", randomCut(5000, 12500)}, workload{"large sparse", randomCut(20000, 40000)}) {
		var usual, auto hollow
		idle := usual.solve(t, w.problem, model.Params{Sweeps: 1}).Idle
		filled := auto.solve(t, w.problem, model.Params{Sweeps: 1, Fill: model.FillDevice})
		t.Logf("%s: %d blocks by default, %d for the %d replicas of auto", w.name, usual.blocks, auto.blocks, filled.Replicas)
		// A ladder has at most one band for every 16 variables.
		if want := min(128, 2*(w.problem.N/16)); auto.blocks < want || filled.Fill != 128 || filled.Idle != 0 {
			t.Errorf("%s: auto launches %d blocks, not %d, and reports a fill of %d with %v idle", w.name, auto.blocks, want, filled.Fill, filled.Idle)
		}
		if want := 1 - float64(min(usual.blocks, 128))/float64(min(auto.blocks, 128)); math.Abs(idle-want) > 0.01 {
			t.Errorf("%s: %v is said to be idle, but the launches show %v", w.name, idle, want)
		}
	}
}

// The ladders straddle the devices, and are long enough to be recombined.
func TestFilledDevicesGiveTheBitsOfCPU(t *testing.T) {
	devices := slices.Clone(gpus(t)[:min(len(gpus(t)), 2)])
	t.Parallel()
	fill := 0
	for k := range devices {
		devices[k].Multiprocessors = 4 - 2*k
		fill += devices[k].Multiprocessors
	}
	p, params := randomCut(49, 90), model.Params{Seed: 3, Sweeps: 260, AnnealSweeps: 128, Fill: model.FillDevice}
	got, err := asOne(devices, New().open).Solve(t.Context(), p, params, nil)
	if err != nil {
		t.Fatal(err)
	}
	params.Fill = fill
	want, err := cpu.New().Solve(t.Context(), p, params, nil)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want.Solutions, got.Solutions); diff != "" || got.Fill != fill || got.Replicas != 32*fill {
		t.Errorf("%d replicas filled %d multiprocessors, and differ from cpu by:\n%s", got.Replicas, got.Fill, diff)
	}
}

func TestSmallProblemsStayResident(t *testing.T) {
	t.Parallel()
	const sweeps = 3200
	// The first two have the sizes of G22 and G55.
	for p, resident := range map[*model.Problem]bool{randomCut(2000, 19990): true, randomCut(5000, 12498): true, randomCut(20000, 40000): false} {
		var h hollow
		h.solve(t, p, model.Params{Sweeps: sweeps, AnnealSweeps: sweeps})
		each := float64(h.allLaunches()) / sweeps
		t.Logf("%d variables take %.2f launches a sweep", p.N, each)
		if (each < 0.1) != resident {
			t.Errorf("%d variables took the launches %v", p.N, h.launches)
		}
	}
}

// congested is a card whose copies take time, as do the host's passes over the same bytes.
type congested struct{ *hollow }

func (c congested) Upload(to driver.Pointer, from []byte) error {
	time.Sleep(time.Duration(len(from)) * 100)
	return c.hollow.Upload(to, from)
}

func (c congested) Download(to []byte, from driver.Pointer) error {
	time.Sleep(time.Duration(len(to)) * 100)
	return c.hollow.Download(to, from)
}

// The clock is simulated, and only the states' bytes advance it by much. Moving them
// all would take over 3 s, and the bands' records take 0.3 s each way.
func TestWideSearchesStopWithoutMovingEveryState(t *testing.T) {
	t.Parallel()
	for _, w := range []workload{{"lanes", randomCut(8000, 16000)}, {"teams", sample(500)}} {
		for _, stop := range []model.Stop{model.StopTime, model.StopCancelled} {
			synctest.Test(t, func(t *testing.T) {
				const limit = time.Second
				ctx, params := t.Context(), model.Params{Replicas: 32768, Ladders: 1024, Schedule: model.Anneal, Threads: 1, Persist: true, TimeLimit: limit}
				if stop == model.StopCancelled {
					var cancel context.CancelFunc
					ctx, cancel = context.WithTimeout(ctx, limit)
					defer cancel()
					params.TimeLimit = 0
				}
				began, open := time.Now(), func(driver.Device) (driver.Context, error) { return congested{new(hollow)}, nil }
				result, err := asOne([]driver.Device{rtx4090}, open).Solve(ctx, w.problem, params, nil)
				if err != nil {
					t.Fatal(err)
				}
				if late := time.Since(began) - limit; late > limit/2 || result.Stop != stop || len(result.Solutions) != 1 {
					t.Errorf("%s: stopped for %v, %v late, with %d solutions", w.name, result.Stop, late, len(result.Solutions))
				}
			})
		}
	}
}
