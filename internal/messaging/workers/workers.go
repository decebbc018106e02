// Package workers spreads a search over other processes through a JetStream work queue.
// Each idle worker gets the same job with a seed of its own, and what is back by the deadline counts.
package workers

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/rs/zerolog"

	"takt/internal/messaging/journal"
	"takt/reschedule"
	"takt/twin"
	"takt/twin/plant"
)

// Grace is how long after its budget a search's results are still waited for.
const Grace = 250 * time.Millisecond

const (
	streamName   = "TAKT_SEARCHES"
	consumerName = "workers"
	jobSubject   = "takt.search.job"
	resultPrefix = "takt.search.result."

	seedHeader   = "Takt-Seed"
	resultHeader = "Takt-Result-To"
	budgetHeader = "Takt-Budget"

	// jobAge is how long a job may wait. One that no worker took at once is of no use.
	jobAge = 2 * time.Second
	// bodyAge is how long a large job or result is kept.
	bodyAge = time.Minute
)

// Job is the arguments of one [reschedule.Search].
type Job struct {
	At      twin.Situation
	Before  *plant.Schedule
	Lead    plant.Time
	Options reschedule.Options
}

// Run searches in this process.
func (j Job) Run(ctx context.Context) (*plant.Schedule, error) {
	return reschedule.Search(ctx, j.At, j.Before, j.Lead, j.Options)
}

// wireJob is a job without what belongs to one process: its budget, seed, threads and callbacks.
type wireJob struct {
	At        twin.Situation
	Before    *plant.Schedule
	Lead      plant.Time
	MoveCost  *float64
	KeepSites bool
	Freeze    plant.Time

	Method         string
	LineWeights    reschedule.LineWeights
	CountPositions bool
}

// Queue is the work queue. The leader posts to it, and workers take from it.
type Queue struct {
	js       jetstream.JetStream
	consumer jetstream.Consumer
	bodies   *journal.Bodies
	log      zerolog.Logger
}

// Open opens the queue, or makes it with so many replicas.
func Open(ctx context.Context, conn *nats.Conn, replicas int, log zerolog.Logger) (*Queue, error) {
	js, err := jetstream.New(conn)
	if err != nil {
		return nil, err
	}
	q := &Queue{js: js, log: log}
	err = journal.Retry(ctx, func(ctx context.Context) error {
		stream, err := js.Stream(ctx, streamName)
		if errors.Is(err, jetstream.ErrStreamNotFound) {
			stream, err = js.CreateStream(ctx, jetstream.StreamConfig{
				Name: streamName, Subjects: []string{jobSubject}, Retention: jetstream.WorkQueuePolicy, MaxAge: jobAge, Replicas: replicas,
			})
		}
		if err != nil {
			return err
		}
		replicas = stream.CachedInfo().Config.Replicas
		q.consumer, err = stream.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{Durable: consumerName, MaxDeliver: 1})
		return err
	})
	if err == nil {
		q.bodies, err = journal.OpenBodies(ctx, js, "TAKT_SEARCH_BODIES", replicas, bodyAge)
	}
	if err != nil {
		return nil, fmt.Errorf("opening the queue of searches: %w", err)
	}
	return q, nil
}

// Post gives a job to every idle worker, in the background. The function that it returns
// waits until they have all answered or the job's time is up, and returns their results.
func (q *Queue) Post(ctx context.Context, job Job) (collect func() []*plant.Schedule) {
	done := make(chan []*plant.Schedule, 1)
	go func() {
		results, err := q.post(ctx, job)
		if err != nil && !errors.Is(err, context.Canceled) {
			q.log.Warn().Err(err).Int("results", len(results)).Msg("going on without some workers")
		}
		done <- results
	}()
	return func() []*plant.Schedule { return <-done }
}

func (q *Queue) post(ctx context.Context, job Job) (results []*plant.Schedule, err error) {
	began := time.Now()
	quick, cancel := context.WithTimeout(ctx, job.Options.Search.Time)
	defer cancel()
	consumer, err := q.js.Consumer(quick, streamName, consumerName)
	if err != nil {
		return nil, err
	}
	idle := consumer.CachedInfo().NumWaiting
	if idle == 0 {
		return nil, nil
	}
	body, err := json.Marshal(wireJob{
		At:        job.At,
		Before:    job.Before,
		Lead:      job.Lead,
		MoveCost:  job.Options.MoveCost,
		KeepSites: job.Options.KeepSites,
		Freeze:    job.Options.Freeze,

		Method:         job.Options.Search.Solver,
		LineWeights:    job.Options.LineWeights,
		CountPositions: job.Options.CountPositions,
	})
	if err != nil {
		return nil, err
	}
	msg, err := q.bodies.Pack(ctx, jobSubject, body)
	if err != nil {
		return nil, err
	}
	answers, err := q.js.Conn().SubscribeSync(resultPrefix + journal.NewID())
	if err != nil {
		return nil, err
	}
	defer answers.Unsubscribe() //nolint:errcheck // it ends with the connection otherwise
	// A large job takes a while to travel, and its results as long again. Workers get half of the time even so.
	travel := time.Since(began)
	budget := max(job.Options.Search.Time-3*travel, job.Options.Search.Time/2)
	ctx, cancel = context.WithTimeout(ctx, budget+4*travel+Grace)
	defer cancel()
	msg.Header.Set(resultHeader, answers.Subject)
	msg.Header.Set(budgetHeader, budget.String())
	for i := range uint64(idle) {
		msg.Header.Set(seedHeader, strconv.FormatUint(job.Options.Search.Seed+(i+1)<<32, 10))
		if _, err := q.js.PublishMsg(ctx, msg); err != nil {
			return nil, err
		}
	}
	for range idle {
		answer, err := answers.NextMsgWithContext(ctx)
		if err != nil {
			return results, err
		}
		body, err := q.bodies.Unpack(ctx, answer.Header, answer.Data)
		if err != nil {
			return results, err
		}
		if result := new(plant.Schedule); result.UnmarshalJSON(body) == nil { // a worker that failed answers with nothing
			results = append(results, result)
		}
	}
	return results, nil
}
