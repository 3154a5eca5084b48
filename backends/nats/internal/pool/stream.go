package pool

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// copies is the fewest replicas of a stream that outlast any one server of a cluster.
const copies = 3

// These errors of JetStream have no name in the client.
const (
	codeNoPeers          jetstream.ErrorCode = 10005
	codeNoResources      jetstream.ErrorCode = 10023
	codeNoMemory         jetstream.ErrorCode = 10028
	codeNoStorage        jetstream.ErrorCode = 10047
	codeNoReplicas       jetstream.ErrorCode = 10074
	codeMaxBytesRequired jetstream.ErrorCode = 10113
	codeOffline          jetstream.ErrorCode = 10118
)

func hasCode(err error, codes ...jetstream.ErrorCode) bool {
	api, ok := errors.AsType[*jetstream.APIError](err)
	return ok && slices.Contains(codes, api.ErrorCode)
}

// Refused reports whether the server has said no for good. Silence, and what a
// cluster says while it elects a leader, are worth another try.
func Refused(err error) bool {
	if hasCode(err, codeNoPeers) {
		return strings.Contains(err.Error(), "insufficient")
	}
	api, ok := errors.AsType[*jetstream.APIError](err)
	return ok && api.Code == 400 || hasCode(err, codeNoResources, codeNoMemory, codeNoStorage, codeNoReplicas) || LacksJetStream(err)
}

// LacksJetStream reports whether the server or the account has none.
func LacksJetStream(err error) bool {
	return errors.Is(err, jetstream.ErrJetStreamNotEnabled) || errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount)
}

// ensure returns a stream that keeps one message for each subject, and creates it
// if need be.
func (l *Link) ensure(ctx context.Context, config jetstream.StreamConfig) (jetstream.Stream, error) {
	ctx, cancel := l.Within(ctx, RequestTime)
	defer cancel()
	replicas := []int{1}
	if l.ConnectedClusterName() != "" {
		replicas = []int{copies, 1}
	}
	stream, err := l.JS.Stream(ctx, config.Name)
	switch {
	case errors.Is(err, nats.ErrNoResponders):
		return nil, jetstream.ErrJetStreamNotEnabled
	case hasCode(err, codeOffline):
		// Its only server is lost. That one would also be the one to reply.
		brief, cancel := context.WithTimeout(ctx, time.Second)
		defer cancel()
		_ = l.JS.DeleteStream(brief, config.Name)
		return nil, err
	case err == nil && stream.CachedInfo().Config.Replicas < replicas[0]:
		// It may date from a time when servers were missing.
		wider := stream.CachedInfo().Config
		wider.Replicas = copies
		_, _ = l.JS.UpdateStream(ctx, wider) // A smaller cluster or account refuses.
		return stream, nil
	case !errors.Is(err, jetstream.ErrStreamNotFound):
		return stream, err
	}

	config.MaxMsgsPerSubject, config.Discard, config.DiscardNewPerSubject = 1, jetstream.DiscardNew, true
	for _, config.Replicas = range replicas {
		// Nothing on the server has to survive it, but an account may have little memory.
		for _, config.Storage = range []jetstream.StorageType{jetstream.MemoryStorage, jetstream.FileStorage} {
			stream, err = l.JS.CreateStream(ctx, config)
			if errors.Is(err, jetstream.ErrStreamNameAlreadyInUse) {
				return l.JS.Stream(ctx, config.Name)
			}
			if !Refused(err) && !hasCode(err, codeNoPeers) {
				return stream, err
			}
		}
	}
	return nil, err
}

// unlessHeld drops the error of a message that such a stream already holds.
func unlessHeld(err error) error {
	if err != nil && strings.Contains(err.Error(), "maximum messages per subject") {
		return nil
	}
	return err
}
