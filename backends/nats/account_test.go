//go:build unix

package nats_test

import (
	"fmt"
	"strings"
	"testing"
)

// as returns the URL of a user whose password is the secret.
func (n *node) as(user string) string {
	return strings.Replace(n.url, "//", "//"+user+":"+secret+"@", 1)
}

// asUser returns the flags that lead a worker or a solve to a server, as one of its users.
func (f *farm) asUser(n *node, user string) []string {
	return []string{"--config", tempFile(f.t, "config.yaml", fmt.Appendf(nil, "backend: nats\nbackends: {nats: {options: {url: %q, patience: 2s}}}", n.as(user)))}
}

func TestProcessesNameADeniedSubject(t *testing.T) {
	f := bareFarm(t, steadyClaim)
	t.Parallel()
	denials := []struct {
		action, subject string
		// solve and worker tell who needs it from the start.
		solve, worker bool
	}{
		{"publish", "$O.>", true, false},
		{"publish", "lehr.>", true, false},
		{"subscribe", "lehr.>", true, true},
		{"publish", "$JS.>", true, true},
		{"subscribe", "_INBOX.>", true, true},
		{"publish", "$JS.API.DIRECT.>", false, false},
	}
	users := fmt.Sprintf("{user: all, password: %s}", secret)
	for k, d := range denials {
		users += fmt.Sprintf(",{user: u%d, password: %s, permissions: {%s: {deny: [%q]}}}", k, secret, d.action, d.subject)
	}
	n, file := f.addNode("n", -1, "authorization {users: ["+users+"]}"), f.graphFile(100, 400)
	hire := func(user string) *process { return f.start(f.command(append(f.asUser(n, user), "worker")...)) }
	w := hire("all")
	f.await(w, "ready")
	for k, d := range denials {
		user, named := fmt.Sprint("u", k), `"`+strings.TrimSuffix(d.subject, ">")
		if d.solve {
			f.startSolve(file, append(f.asUser(n, user), "--time-limit", "20s")...).fails(1, "denies", named)
		}
		if d.worker {
			(&solving{process: hire(user), f: f}).fails(1, "denies", named)
		}
	}

	// This denial comes to light with the first task, and both ends tell of it.
	w.stop()
	w = hire("u5")
	f.await(w, "ready")
	f.startSolve(file, append(f.asUser(n, "all"), "--sweeps", "5")...).fails(1, "denies", `"$JS.API.DIRECT.`)
	(&solving{process: w, f: f}).fails(1, "denies", `"$JS.API.DIRECT.`)
}

func TestProcessesFitTheAccount(t *testing.T) {
	commands(t)
	t.Parallel()
	for name, c := range map[string]struct {
		limits string
		fits   bool
	}{
		"sizes required":      {"max_mem: 8MB, max_file: 0, max_bytes_required: true", true},
		"little memory":       {"max_mem: 2MB, max_file: 100MB", true},
		"both":                {"max_mem: 2MB, max_file: 100MB, max_bytes_required: true", true},
		"little of any store": {"max_mem: 2MB, max_file: 2MB", false},
	} {
		t.Run(name, func(t *testing.T) {
			f := bareFarm(t, steadyClaim)
			t.Parallel()
			n := f.addNode("n", -1, fmt.Sprintf("accounts {A {jetstream {%s}, users: [{user: a, password: %s}]}}", c.limits, secret))
			config, file := f.asUser(n, "a"), f.graphFile(10_000, 200_000)
			f.await(f.start(f.command(append(config, "worker")...)), "ready")
			if s := f.startSolve(file, append(config, "--sweeps", "1")...); c.fits {
				s.equals(f.startSolve(file, "--sweeps", "1").wait())
			} else {
				s.fails(1, "refused the job", "insufficient")
			}
		})
	}
}
