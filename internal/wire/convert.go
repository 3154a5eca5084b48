package wire

import (
	"time"

	pb "github.com/lehr-solver/lehr/internal/wire/backendv1"
	"github.com/lehr-solver/lehr/model"
)

// EncodeEncoding skips the protocol's 0, which means unspecified.
func EncodeEncoding(e model.Encoding) pb.Encoding { return pb.Encoding(e + 1) }

// DecodeEncoding undoes EncodeEncoding.
func DecodeEncoding(e pb.Encoding) model.Encoding { return model.Encoding(e) - 1 }

func encodeParams(q model.Params) *pb.Params {
	return &pb.Params{
		Seed: q.Seed, Schedule: pb.Schedule(q.Schedule),
		Replicas: int64(q.Replicas), Ladders: int64(q.Ladders), FirstLadder: int64(q.FirstLadder), Fill: int64(q.Fill),
		Hot: q.Hot, Cold: q.Cold, AnnealSweeps: q.AnnealSweeps,
		Sweeps: q.Sweeps, TimeLimitNanos: int64(q.TimeLimit), Target: q.Target, Persist: q.Persist, Tolerance: q.Tolerance,
		Samples: int64(q.Samples), EveryReplica: q.EveryReplica, Threads: int64(q.Threads), Options: q.Options,
	}
}

func decodeParams(m *pb.Params) model.Params {
	if m == nil {
		return model.Params{}
	}
	return model.Params{
		Seed: m.Seed, Schedule: model.Schedule(m.Schedule),
		Replicas: int(m.Replicas), Ladders: int(m.Ladders), FirstLadder: int(m.FirstLadder), Fill: int(m.Fill),
		Hot: m.Hot, Cold: m.Cold, AnnealSweeps: m.AnnealSweeps,
		Sweeps: m.Sweeps, TimeLimit: time.Duration(m.TimeLimitNanos), Target: m.Target, Persist: m.Persist, Tolerance: m.Tolerance,
		Samples: int(m.Samples), EveryReplica: m.EveryReplica, Threads: int(m.Threads), Options: m.Options,
	}
}

// EncodeProgress returns a message that shares memory with p.
func EncodeProgress(p model.Progress) *pb.Progress {
	return &pb.Progress{Sweeps: p.Sweeps, ElapsedNanos: int64(p.Elapsed), Energy: p.Energy, State: encodeState(p.State)}
}

// DecodeProgress undoes EncodeProgress.
func DecodeProgress(m *pb.Progress) (p model.Progress, err error) {
	p = model.Progress{Sweeps: m.Sweeps, Elapsed: time.Duration(m.ElapsedNanos), Energy: m.Energy}
	if m.State != nil {
		p.State, err = decodeState(m.State)
	}
	return p, err
}

// EncodeResult returns a message that shares memory with r.
func EncodeResult(r *model.Result) *pb.Result {
	m := &pb.Result{
		Stop: pb.Stop(r.Stop + 1), Sweeps: r.Sweeps, ElapsedNanos: int64(r.Elapsed),
		Schedule: pb.Schedule(r.Schedule), Replicas: int64(r.Replicas), Ladders: int64(r.Ladders), Fill: int64(r.Fill), Idle: r.Idle,
		Temperatures: r.Temperatures, ExchangeRates: r.ExchangeRates, Bound: r.Bound, Optimal: r.Optimal,
	}
	for _, s := range r.Solutions {
		m.Solutions = append(m.Solutions, &pb.Solution{State: encodeState(s.State), Energy: s.Energy})
	}
	for _, t := range r.Trace {
		m.Trace = append(m.Trace, &pb.TracePoint{Sweeps: t.Sweeps, ElapsedNanos: int64(t.Elapsed), Energy: t.Energy})
	}
	return m
}

// DecodeResult undoes EncodeResult.
func DecodeResult(m *pb.Result) (*model.Result, error) {
	r := &model.Result{
		Stop: model.Stop(m.Stop) - 1, Sweeps: m.Sweeps, Elapsed: time.Duration(m.ElapsedNanos),
		Schedule: model.Schedule(m.Schedule), Replicas: int(m.Replicas), Ladders: int(m.Ladders), Fill: int(m.Fill), Idle: m.Idle,
		Temperatures: m.Temperatures, ExchangeRates: m.ExchangeRates, Bound: m.Bound, Optimal: m.Optimal,
	}
	for _, s := range m.Solutions {
		state, err := decodeState(s.State)
		if err != nil {
			return nil, err
		}
		r.Solutions = append(r.Solutions, model.Solution{State: state, Energy: s.Energy})
	}
	for _, t := range m.Trace {
		r.Trace = append(r.Trace, model.TracePoint{Sweeps: t.Sweeps, Elapsed: time.Duration(t.ElapsedNanos), Energy: t.Energy})
	}
	return r, nil
}
