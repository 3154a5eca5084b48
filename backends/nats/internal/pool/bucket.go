package pool

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/lehr-solver/lehr/model"
)

// A job has a bucket to itself, so that one deletion removes all that it left,
// half-written objects too. A bucket is a stream with a message for each chunk. It
// has the names of a NATS object store, by which every release removes abandoned
// jobs, but not its format: that store's client cannot bound what is in flight.
const (
	bucketPrefix = "lehr-job-"
	streamPrefix = "OBJ_" + bucketPrefix
	// chunkOverhead is more than the server counts for a chunk's subject and record.
	chunkOverhead = 256
)

// Object names some bytes.
type Object struct {
	// Hash is their SHA-256, in hexadecimal.
	Hash string `json:"hash"`
	Size int64  `json:"size"`
}

// NewObject names the bytes that pieces join into.
func NewObject(pieces ...[]byte) Object {
	hash, size := sha256.New(), int64(0)
	for _, piece := range pieces {
		hash.Write(piece)
		size += int64(len(piece))
	}
	return Object{Hash: hex.EncodeToString(hash.Sum(nil)), Size: size}
}

// Chunks is the number that the object takes, at a size.
func (o Object) Chunks(size int) int { return int((o.Size + int64(size) - 1) / int64(size)) }

func (o Object) subject(job string, chunk int) string {
	return fmt.Sprintf("$O.%s%s.%s.%d", bucketPrefix, job, o.Hash, chunk)
}

// Store makes the bucket of a job hold these objects, each given in pieces. It
// sends none that is already there.
func (l *Link) Store(ctx context.Context, job string, objects map[Object][][]byte) error {
	// With a size, the server can say at once whether the job fits in its memory.
	size, room := l.ChunkSize(), int64(0)
	for o := range objects {
		room += o.Size + min(o.Size, int64(size)) + int64(o.Chunks(size)+1)*chunkOverhead
	}
	bucket, err := l.ensure(ctx, jetstream.StreamConfig{
		Name: streamPrefix + job, Subjects: []string{"$O." + bucketPrefix + job + ".>"}, MaxBytes: room, AllowDirect: true,
	})
	if err != nil {
		return err
	}
	empty := bucket.CachedInfo().State.Msgs == 0
	for o, pieces := range objects {
		// The last chunk follows all others, and so stands for the whole.
		last := o.Chunks(size) - 1
		if !empty {
			if held, err := l.holds(ctx, bucket, o.subject(job, last)); err != nil {
				return err
			} else if held {
				continue
			}
		}
		put := func(ctx context.Context, k int) ([]byte, error) {
			chunk := cut(pieces, k*size, size)
			return nil, l.persist(ctx, job, func(ctx context.Context) error {
				_, err := l.JS.Publish(ctx, o.subject(job, k), chunk)
				return unlessHeld(err)
			})
		}
		if err := Transfer(ctx, last, put, nil); err != nil {
			return err
		}
		if _, err := put(ctx, last); err != nil {
			return err
		}
	}
	return nil
}

func (l *Link) holds(ctx context.Context, bucket jetstream.Stream, subject string) (bool, error) {
	ctx, cancel := l.Within(ctx, RequestTime)
	defer cancel()
	info, err := bucket.Info(ctx, jetstream.WithSubjectFilter(subject))
	return err == nil && len(info.State.Subjects) > 0, err
}

// cut copies up to size bytes of the joined pieces, from an offset on.
func cut(pieces [][]byte, offset, size int) (chunk []byte) {
	for _, piece := range pieces {
		if offset < len(piece) {
			chunk = append(chunk, piece[offset:min(len(piece), offset+size-len(chunk))]...)
		}
		offset = max(offset-len(piece), 0)
	}
	return chunk
}

// persist repeats an exchange with a bucket, so that a reconnection or an election
// does not cost the whole transfer.
func (l *Link) persist(ctx context.Context, job string, exchange func(context.Context) error) error {
	try := func(exchange func(context.Context) error) error {
		ctx, cancel := l.Within(ctx, RequestTime)
		defer cancel()
		return exchange(ctx)
	}
	find := func(ctx context.Context) error {
		_, err := l.JS.Stream(ctx, streamPrefix+job)
		return err
	}
	for began := time.Now(); ; {
		err := try(exchange)
		if err == nil || Refused(err) || l.Denied() != nil || time.Since(began) > l.Persistence || !Pause(ctx, 50*time.Millisecond) ||
			errors.Is(try(find), jetstream.ErrStreamNotFound) {
			return err
		}
	}
}

// DeleteBucket removes the bucket of a job.
func (l *Link) DeleteBucket(ctx context.Context, job string) error {
	return l.JS.DeleteStream(ctx, streamPrefix+job)
}

// Jobs lists the jobs that have a bucket.
func (l *Link) Jobs(ctx context.Context) ([]string, error) {
	var jobs []string
	names := l.JS.StreamNames(ctx)
	for name := range names.Name() {
		if job, ok := strings.CutPrefix(name, streamPrefix); ok && jobName.MatchString(job) {
			jobs = append(jobs, job)
		}
	}
	return jobs, names.Err()
}

// Get decodes an object as it arrives, and checks it against its name.
func Get[T any](ctx context.Context, l *Link, job string, o Object, decode func(io.Reader) (T, error)) (T, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	r, w := io.Pipe()
	defer r.Close()
	go func() { w.CloseWithError(l.read(ctx, job, o, w)) }()
	value, err := decode(r)
	if errors.Is(err, model.ErrTooLarge) {
		return value, err
	}
	// A fault of the transfer explains any of the decoding.
	_, fault := io.Copy(io.Discard, r)
	return value, cmp.Or(fault, err)
}

func (l *Link) read(ctx context.Context, job string, o Object, to io.Writer) error {
	var bucket jetstream.Stream
	if err := l.persist(ctx, job, func(ctx context.Context) (err error) {
		bucket, err = l.JS.Stream(ctx, streamPrefix+job)
		return err
	}); err != nil {
		return err
	}
	get := func(ctx context.Context, k int) (chunk []byte, err error) {
		err = l.persist(ctx, job, func(ctx context.Context) error {
			m, err := bucket.GetLastMsgForSubject(ctx, o.subject(job, k))
			if err == nil {
				chunk = m.Data
			}
			return err
		})
		return chunk, err
	}
	hash := sha256.New()
	use := func(chunk []byte) error {
		hash.Write(chunk)
		_, err := to.Write(chunk)
		return err
	}
	// The first chunk shows their size, which the coordinator's server has set.
	first, err := get(ctx, 0)
	if err == nil {
		err = use(first)
	}
	if err == nil {
		err = Transfer(ctx, o.Chunks(max(len(first), 1))-1, func(ctx context.Context, k int) ([]byte, error) { return get(ctx, k+1) }, use)
	}
	if err == nil && hex.EncodeToString(hash.Sum(nil)) != o.Hash {
		err = fmt.Errorf("%w: a stored object does not match its hash", model.ErrInvalid)
	}
	return err
}
