package workers

import (
	"context"
	"encoding/json"
	"strconv"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"takt/internal/base/wait"
	"takt/reschedule"
	"takt/solvers"
)

// Work takes one search after another until ctx ends, each on so many threads.
func (q *Queue) Work(ctx context.Context, threads int) {
	for ctx.Err() == nil {
		fetching, cancel := context.WithTimeout(ctx, 5*time.Second)
		msg, err := q.consumer.Next(jetstream.FetchContext(fetching))
		if err == nil {
			q.answer(ctx, msg, threads)
		} else {
			wait.Sleep(fetching, 100*time.Millisecond) // NATS may be away
		}
		cancel()
	}
}

func (q *Queue) answer(ctx context.Context, msg jetstream.Msg, threads int) {
	_ = msg.Ack() // a job is never given out twice, so the acknowledgement only tidies up
	started := time.Now()
	body, err := q.search(ctx, msg, threads)
	if err != nil {
		q.log.Error().Err(err).Msg("a search failed")
	}
	answer, err := q.bodies.Pack(ctx, msg.Headers().Get(resultHeader), body)
	if err == nil {
		err = q.js.Conn().PublishMsg(answer)
	}
	if err != nil {
		q.log.Warn().Err(err).Msg("cannot send the result")
	} else if body != nil {
		q.log.Info().Stringer("took", time.Since(started).Round(time.Millisecond)).Msg("sent a result")
	}
}

func (q *Queue) search(ctx context.Context, msg jetstream.Msg, threads int) ([]byte, error) {
	started := time.Now()
	seed, _ := strconv.ParseUint(msg.Headers().Get(seedHeader), 10, 64)
	budget, _ := time.ParseDuration(msg.Headers().Get(budgetHeader))
	body, err := q.bodies.Unpack(ctx, msg.Headers(), msg.Data())
	if err != nil {
		return nil, err
	}
	var w wireJob
	if err := json.Unmarshal(body, &w); err != nil {
		return nil, err
	}
	budget = max(budget-time.Since(started), budget/4)
	q.log.Info().Uint64("seed", seed).Msg("searching")
	result, err := reschedule.Search(ctx, w.At, w.Before, w.Lead, reschedule.Options{
		Search:   solvers.Options{Solver: w.Method, Time: budget, Seed: seed, Threads: threads},
		MoveCost: w.MoveCost, KeepSites: w.KeepSites, Freeze: w.Freeze, LineWeights: w.LineWeights, CountPositions: w.CountPositions,
	})
	if err != nil {
		return nil, err
	}
	return result.MarshalJSON()
}
