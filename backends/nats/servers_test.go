//go:build unix

package nats_test

import (
	"context"
	"crypto/rand"
	"fmt"
	"io"
	mathrand "math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lehr-solver/lehr/backends/nats/internal/pool"
	"github.com/lehr-solver/lehr/internal/version"
)

// node is a NATS server such as an operator runs, as a process of the test binary.
type node struct {
	*process
	name, config, url string
}

// addNode starts a server on a loopback port, or with -1 on any.
func (f *farm) addNode(name string, port int, settings string) *node {
	dir := f.t.TempDir()
	n := &node{name: name, config: filepath.Join(dir, "nats.conf")}
	text := fmt.Appendf(nil, "server_name: %s\nhost: 127.0.0.1\nport: %d\njetstream {store_dir: %q}\n%s\n", name, port, dir, settings)
	check(f.t, os.WriteFile(n.config, text, 0o600))
	f.boot(n)
	return n
}

func (f *farm) boot(n *node) {
	cmd := exec.Command(must(os.Executable()))
	cmd.Env = append(os.Environ(), serverVariable+"="+n.config)
	n.process = f.start(cmd)
	n.url = f.urlOf(n.process)
}

// freePort is below those that the system hands out, so that it stays free while
// its server is down.
func freePort(t testing.TB) int {
	for {
		port := 20_000 + mathrand.IntN(12_000)
		if l, err := net.Listen("tcp", fmt.Sprint("127.0.0.1:", port)); err == nil {
			check(t, l.Close())
			return port
		}
	}
}

// addCluster starts three servers, which may still be electing their leader.
func (f *farm) addCluster() (nodes []*node) {
	ports, name := []int{freePort(f.t), freePort(f.t), freePort(f.t)}, rand.Text()
	var routes, urls []string
	for _, port := range ports {
		routes = append(routes, fmt.Sprintf(`"nats://127.0.0.1:%d"`, port))
	}
	for k, port := range ports {
		n := f.addNode(fmt.Sprint("n", k), freePort(f.t), fmt.Sprintf(
			"authorization {token: %s}\ncluster {name: %q, listen: \"127.0.0.1:%d\", routes: [%s]}", secret, name, port, strings.Join(routes, ",")))
		nodes, urls = append(nodes, n), append(urls, n.url)
	}
	f.options["url"], f.options["token"] = strings.Join(urls, ","), secret
	return nodes
}

// leaders names the servers that lead the queue and its consumer, once all of
// their replicas are up to date.
func leaders(ctx context.Context, link *pool.Link) (stream, consumer string, ok bool) {
	ctx, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	queue := link.Queue(version.Release)
	s, err := link.JS.Stream(ctx, queue.Stream)
	if err != nil {
		return "", "", false
	}
	c, err := queue.Info(ctx)
	if err != nil {
		return "", "", false
	}
	for _, peer := range append(s.CachedInfo().Cluster.Replicas, c.Cluster.Replicas...) {
		if !peer.Current || peer.Offline {
			return "", "", false
		}
	}
	return s.CachedInfo().Cluster.Leader, c.Cluster.Leader, true
}

// slowLink is a proxy with a rate in bytes a second, and a delay, each way.
type slowLink struct {
	url   string
	rate  int
	delay time.Duration
	// peak is the most bytes that ever waited in one direction.
	peak atomic.Int64
}

func newSlowLink(t *testing.T, url string, rate int, delay time.Duration) *slowLink {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	t.Cleanup(func() { _ = listener.Close() })
	l := &slowLink{url: "nats://" + listener.Addr().String(), rate: rate, delay: delay}
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			if far, err := net.Dial("tcp", strings.TrimPrefix(url, "nats://")); err == nil {
				go l.carry(near, far)
				go l.carry(far, near)
			}
		}
	}()
	return l
}

func (l *slowLink) carry(to io.WriteCloser, from io.Reader) {
	type packet struct {
		data []byte
		due  time.Time
	}
	// Beyond these 8 MB the sender has to wait.
	queue := make(chan packet, 256)
	var waiting atomic.Int64
	go func() {
		defer close(queue)
		for {
			data := make([]byte, 32<<10)
			n, err := from.Read(data)
			if err != nil {
				return
			}
			l.peak.Store(max(l.peak.Load(), waiting.Add(int64(n))))
			queue <- packet{data[:n], time.Now().Add(l.delay)}
		}
	}()
	defer to.Close()
	for p := range queue {
		time.Sleep(max(time.Until(p.due), 0) + time.Duration(len(p.data))*time.Second/time.Duration(l.rate))
		waiting.Add(-int64(len(p.data)))
		_, _ = to.Write(p.data) // The other direction notices a break.
	}
}
