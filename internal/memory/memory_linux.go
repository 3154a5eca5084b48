package memory

import (
	"io/fs"
	"os"
	"path"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

func resident() int64 { return residentIn(os.DirFS("/")) }

func residentIn(root fs.FS) int64 {
	room := unlimited
	if kB, ok := field(read(root, "proc/meminfo"), "MemAvailable:"); ok {
		room = kB << 10
	}
	for line := range strings.Lines(read(root, "proc/self/cgroup")) {
		_, line, _ = strings.Cut(strings.TrimSpace(line), ":")
		controllers, group, _ := strings.Cut(line, ":")
		if controllers == "" {
			room = min(room, cgroupV2.room(root, group))
		} else if strings.Contains(controllers, "memory") {
			room = min(room, cgroupV1.room(root, group))
		}
	}
	return room
}

// cgroup names the files of one version of control groups.
type cgroup struct{ mount, limit, usage, statPrefix string }

var (
	cgroupV1 = cgroup{"sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"}
	cgroupV2 = cgroup{"sys/fs/cgroup", "memory.max", "memory.current", ""}
)

// room visits the group and all above it, since any may hold the limit and a
// container sees its own group at the top.
func (c cgroup) room(root fs.FS, group string) int64 {
	room := unlimited
	for group = path.Clean("/" + group); ; group = path.Dir(group) {
		dir := c.mount + group
		// Version 1 spells "no limit" as a number just below 2^63.
		if limit, ok := field(read(root, path.Join(dir, c.limit)), ""); ok && limit < 1<<62 {
			used, _ := field(read(root, path.Join(dir, c.usage)), "")
			stat := read(root, path.Join(dir, "memory.stat"))
			for _, cache := range []string{"inactive_file ", "active_file "} {
				reclaimable, _ := field(stat, c.statPrefix+cache)
				used -= reclaimable
			}
			room = min(room, limit-max(used, 0))
		}
		if group == "/" {
			return room
		}
	}
}

func addressSpace() int64 {
	room := unlimited
	for resource, key := range map[int]string{unix.RLIMIT_AS: "VmSize:", unix.RLIMIT_DATA: "VmData:"} {
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) == nil && limit.Cur < uint64(unlimited) {
			kB, _ := field(read(os.DirFS("/"), "proc/self/status"), key)
			room = min(room, int64(limit.Cur)-kB<<10)
		}
	}
	return room
}

// read takes a missing file for an empty one.
func read(root fs.FS, name string) string {
	text, _ := fs.ReadFile(root, name)
	return string(text)
}

// field returns the number after key on the first line that starts with it.
func field(text, key string) (int64, bool) {
	for line := range strings.Lines(text) {
		if rest, ok := strings.CutPrefix(line, key); ok {
			number, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			value, err := strconv.ParseInt(number, 10, 64)
			return value, err == nil
		}
	}
	return 0, false
}
