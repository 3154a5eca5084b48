package contract_test

import (
	"errors"
	"testing"

	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins/contract"
)

func TestCheck(t *testing.T) {
	info := contract.Info{
		Encodings: []model.Encoding{model.Binary}, Capabilities: []contract.Capability{contract.Samples}, MaxVariables: 2,
		Options: []contract.Option{{Name: "free"}, {Name: "mode", Values: []string{"fast"}}},
	}
	for name, c := range map[string]struct {
		p    model.Problem
		q    model.Params
		want error
	}{
		"declared":   {model.Problem{N: 2}, model.Params{Samples: 2, Options: map[string]string{"free": "x", "mode": "fast"}}, nil},
		"problem":    {model.Problem{N: -1}, model.Params{}, model.ErrInvalid},
		"params":     {model.Problem{}, model.Params{Sweeps: -1}, model.ErrInvalid},
		"option":     {model.Problem{}, model.Params{Options: map[string]string{"other": ""}}, model.ErrInvalid},
		"value":      {model.Problem{}, model.Params{Options: map[string]string{"mode": "slow"}}, model.ErrInvalid},
		"size":       {model.Problem{N: 3}, model.Params{}, model.ErrTooLarge},
		"encoding":   {model.Problem{Encoding: model.KHot}, model.Params{}, contract.ErrUnsupported},
		"constraint": {model.Problem{Constraints: []model.Constraint{{}}}, model.Params{}, contract.ErrUnsupported},
		"capability": {model.Problem{}, model.Params{Sweeps: 1}, contract.ErrUnsupported},
	} {
		if err := info.Check(&c.p, c.q); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}
