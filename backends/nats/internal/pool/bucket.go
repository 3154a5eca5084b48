package pool

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/lehr-solver/lehr/model"
)

// A job has a bucket to itself, so that one deletion removes all that it left,
// half-written objects too.
const bucketPrefix = "lehr-job-"

// Object names bytes in a job's bucket.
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

// transferTime allows for a network of 1 MB/s.
func (o Object) transferTime() time.Duration {
	return 2*RequestTime + time.Duration(min(max(o.Size, 0), 1<<40))*time.Microsecond
}

// CreateBucket makes the bucket of a job, unless it exists.
func (l *Link) CreateBucket(ctx context.Context, job string) error {
	ctx, cancel := l.Within(ctx, RequestTime)
	defer cancel()
	err := inMemoryOrFile(func(storage jetstream.StorageType) error {
		_, err := l.JS.CreateObjectStore(ctx, jetstream.ObjectStoreConfig{Bucket: bucketPrefix + job, Storage: storage})
		return err
	})
	if errors.Is(err, jetstream.ErrBucketExists) {
		return nil
	}
	return err
}

// DeleteBucket removes the bucket of a job.
func (l *Link) DeleteBucket(ctx context.Context, job string) error {
	return l.JS.DeleteObjectStore(ctx, bucketPrefix+job)
}

// Jobs lists the jobs that have a bucket.
func (l *Link) Jobs(ctx context.Context) ([]string, error) {
	var jobs []string
	names := l.JS.StreamNames(ctx)
	for name := range names.Name() {
		if job, ok := strings.CutPrefix(name, "OBJ_"+bucketPrefix); ok && jobName.MatchString(job) {
			jobs = append(jobs, job)
		}
	}
	return jobs, names.Err()
}

// Put stores the pieces that o names, unless they are there.
func (l *Link) Put(ctx context.Context, job string, o Object, pieces ...[]byte) error {
	ctx, cancel := l.Within(ctx, o.transferTime())
	defer cancel()
	bucket, err := l.JS.ObjectStore(ctx, bucketPrefix+job)
	if err != nil {
		return err
	}
	if _, err := bucket.GetInfo(ctx, o.Hash); !errors.Is(err, jetstream.ErrObjectNotFound) {
		return err
	}
	data := net.Buffers(slices.Clone(pieces))
	chunk := uint32(min(128<<10, l.MaxPayload()/2))
	_, err = bucket.Put(ctx, jetstream.ObjectMeta{Name: o.Hash, Opts: &jetstream.ObjectMetaOptions{ChunkSize: chunk}}, &data)
	return err
}

// Delete removes an object before its job ends.
func (l *Link) Delete(ctx context.Context, job string, o Object) error {
	ctx, cancel := l.Within(ctx, RequestTime)
	defer cancel()
	bucket, err := l.JS.ObjectStore(ctx, bucketPrefix+job)
	if err != nil {
		return err
	}
	return bucket.Delete(ctx, o.Hash)
}

// Get decodes an object, and checks it against its name.
func Get[T any](ctx context.Context, l *Link, job string, o Object, decode func(io.Reader) (T, error)) (T, error) {
	ctx, cancel := l.Within(ctx, o.transferTime())
	defer cancel()
	var value T
	// A read that is waiting for data heeds only the deadline of its context.
	done := make(chan error, 1)
	go func() {
		done <- l.read(ctx, job, o, func(r io.Reader) (err error) {
			value, err = decode(r)
			return err
		})
	}()
	select {
	case err := <-done:
		return value, err
	case <-ctx.Done():
		return *new(T), ctx.Err()
	}
}

func (l *Link) read(ctx context.Context, job string, o Object, use func(io.Reader) error) error {
	bucket, err := l.JS.ObjectStore(ctx, bucketPrefix+job)
	if err != nil {
		return err
	}
	stored, err := bucket.Get(ctx, o.Hash)
	if err != nil {
		return err
	}
	defer stored.Close()
	info, err := stored.Info()
	if err != nil {
		return err
	}
	// The store checks the bytes against this digest when it reaches their end.
	if digest, err := jetstream.DecodeObjectDigest(info.Digest); err != nil || hex.EncodeToString(digest) != o.Hash || int64(info.Size) != o.Size {
		return fmt.Errorf("%w: a stored object does not match its hash", model.ErrInvalid)
	}
	if err := use(stored); err != nil {
		return err
	}
	_, err = io.Copy(io.Discard, stored)
	return err
}
