package journal

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// maxInline is the largest body that travels in the message itself.
	maxInline  = 512 << 10
	bodyHeader = "Takt-Body-Sha256"
)

// Bodies lets a message carry a body of any size. A large one goes to an object store, and the message holds its hash.
type Bodies struct{ objects jetstream.ObjectStore }

// OpenBodies opens or makes a store of bodies that are dropped after a while.
func OpenBodies(ctx context.Context, js jetstream.JetStream, bucket string, replicas int, keep time.Duration) (*Bodies, error) {
	p := new(Bodies)
	err := Retry(ctx, func(ctx context.Context) (err error) {
		p.objects, err = openObjects(ctx, js, jetstream.ObjectStoreConfig{Bucket: bucket, Replicas: replicas, TTL: keep})
		return err
	})
	return p, err
}

// openObjects opens an object store, or makes it. One that exists keeps its settings.
func openObjects(ctx context.Context, js jetstream.JetStream, config jetstream.ObjectStoreConfig) (jetstream.ObjectStore, error) {
	objects, err := js.ObjectStore(ctx, config.Bucket)
	if errors.Is(err, jetstream.ErrBucketNotFound) {
		return js.CreateObjectStore(ctx, config)
	}
	return objects, err
}

// Pack returns a message that carries body.
func (p *Bodies) Pack(ctx context.Context, subject string, body []byte) (*nats.Msg, error) {
	msg := nats.NewMsg(subject)
	if len(body) <= maxInline {
		msg.Data = body
		return msg, nil
	}
	name := hash(body)
	msg.Header.Set(bodyHeader, name)
	return msg, retry(ctx, transferTime(uint64(len(body))), func(ctx context.Context) error {
		_, err := p.objects.PutBytes(ctx, name, body)
		return err
	})
}

// Unpack returns the body of a message that Pack made.
func (p *Bodies) Unpack(ctx context.Context, header nats.Header, data []byte) ([]byte, error) {
	name := header.Get(bodyHeader)
	if name == "" {
		return data, nil
	}
	var size uint64
	err := Retry(ctx, func(ctx context.Context) error {
		info, err := p.objects.GetInfo(ctx, name)
		if err == nil {
			size = info.Size
		}
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("body %s: %w", name, err)
	}
	err = retry(ctx, transferTime(size), func(ctx context.Context) (err error) {
		if data, err = p.objects.GetBytes(ctx, name); err == nil && hash(data) != name {
			return final{jetstream.ErrDigestMismatch}
		}
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("body %s: %w", name, err)
	}
	return data, nil
}

func (p *Bodies) list(ctx context.Context) (all []*jetstream.ObjectInfo, err error) {
	err = Retry(ctx, func(ctx context.Context) error {
		if all, err = p.objects.List(ctx); errors.Is(err, jetstream.ErrNoObjectsFound) {
			return nil
		}
		return err
	})
	return all, err
}

// transferTime allows a second for each megabyte.
func transferTime(bytes uint64) time.Duration {
	return 2*attempt + time.Duration(bytes>>20)*time.Second
}

func hash(body []byte) string {
	sum := sha256.Sum256(body)
	return hex.EncodeToString(sum[:])
}
