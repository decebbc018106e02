package api

import (
	"context"
	"fmt"
	"runtime/metrics"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"takt/twin/plant"
)

// The budget of one what-if.
const (
	whatIfTime   = 30 * time.Second
	whatIfMemory = 1 << 30 // bytes by which the live heap may grow while it runs
	// whatIfChoices bounds the pairs of an operation and a machine that can run it, which decide the memory that planning takes.
	whatIfChoices = 2_000_000
)

const overBudget = "this is too large for a what-if in the live twin: %s; try it with takt solve"

// beginWhatIf waits for the turn to search. The context that it returns ends with the caller's, or once the budget is spent.
// Unless it fails, the caller gives the turn back by calling done.
func (s *Server) beginWhatIf(ctx context.Context) (_ context.Context, done func(), err error) {
	giveBack, err := s.searching.take(ctx)
	if err != nil {
		return nil, nil, err
	}
	ctx, stop := context.WithCancelCause(ctx)
	go func() {
		limit, timeUp, tick := liveHeap()+whatIfMemory, time.After(whatIfTime), time.Tick(50*time.Millisecond)
		for ctx.Err() == nil {
			select {
			case <-timeUp:
				stop(fmt.Errorf(overBudget, "it takes more than "+whatIfTime.String()))
			case <-tick:
				if liveHeap() > limit {
					stop(fmt.Errorf(overBudget, fmt.Sprintf("it takes more than %d MB", whatIfMemory>>20)))
				}
			}
		}
	}()
	return ctx, func() { stop(nil); giveBack() }, nil
}

func liveHeap() uint64 {
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}

// whatIfError returns the answer to a what-if whose context has ended or whose search has failed, or else nil.
func whatIfError(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	if err != nil {
		return refuse(err)
	}
	return nil
}

// checkSize refuses to plan a plant that would take too much memory. One about as large as the live plant always passes.
func checkSize(tried, live *plant.Plant) error {
	if n := choices(tried); n > whatIfChoices && (live == nil || n > choices(live)*5/4) {
		return huma.Error422UnprocessableEntity(fmt.Sprintf(overBudget,
			fmt.Sprintf("its operations have %d choices of machine together, and the limit is %d", n, whatIfChoices)))
	}
	return nil
}

// choices counts the pairs of an operation and a machine that can run it.
func choices(p *plant.Plant) (n int) {
	members := map[string]int{}
	for _, site := range p.Sites {
		for i := range site.Machines {
			members[site.Machines[i].Group]++
		}
	}
	members[""] = 1 // of an option that names its machine
	count := func(operations []plant.Operation) (n int) {
		for i := range operations {
			for _, option := range operations[i].Options {
				n += members[option.Group]
			}
		}
		return n
	}
	ofProduct := make(map[string]int, len(p.Products))
	for _, product := range p.Products {
		ofProduct[product.ID] = count(product.Operations)
	}
	for i := range p.Orders {
		n += ofProduct[p.Orders[i].Product] + count(p.Orders[i].Operations)
	}
	return n
}
