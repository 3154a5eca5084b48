package work

import (
	"slices"
	"sync"

	"github.com/lehr-solver/lehr/backends/nats/internal/pool"
	"github.com/lehr-solver/lehr/model"
)

// The cache stays within these, but always holds the latest problem.
const (
	cacheBytes    = 256 << 20
	cacheProblems = 64
)

// cache keeps problems by hash. Slots that want the same one share its download.
type cache struct {
	mu sync.Mutex
	// entries has the latest first.
	entries []*entry
}

type entry struct {
	object pool.Object
	// loading guards problem, which is nil until a download has succeeded.
	loading sync.Mutex
	problem *model.Problem
}

func (c *cache) get(o pool.Object, load func() (*model.Problem, error)) (p *model.Problem, cached bool, err error) {
	e := c.touch(o)
	e.loading.Lock()
	defer e.loading.Unlock()
	if e.problem != nil {
		return e.problem, true, nil
	}
	if p, err = load(); err == nil {
		e.problem = p
	}
	return p, false, err
}

func (c *cache) touch(o pool.Object) *entry {
	c.mu.Lock()
	defer c.mu.Unlock()
	e := &entry{object: o}
	if at := slices.IndexFunc(c.entries, func(e *entry) bool { return e.object == o }); at >= 0 {
		e = c.entries[at]
		c.entries = slices.Delete(c.entries, at, at+1)
	}
	kept, size := []*entry{e}, o.Size
	for _, older := range c.entries {
		if size += older.object.Size; size > cacheBytes || len(kept) == cacheProblems {
			break
		}
		kept = append(kept, older)
	}
	c.entries = kept
	return e
}
