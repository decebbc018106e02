package api

import (
	"context"
	"fmt"
	"runtime/metrics"
	"time"

	"takt/twin"
	"takt/twin/plant"
)

// The budget of one what-if.
const (
	whatIfTime   = 30 * time.Second
	whatIfMemory = 1 << 30 // bytes by which the live heap may grow while it runs
	// whatIfSize bounds each of the [sizes] of a plant. Planning cannot be stopped while it builds the tables that grow with them.
	whatIfSize = 2_000_000
)

const overBudget = "this is too large for a what-if in the live twin: %s; try it with takt solve"

// beginWhatIf waits for the turn to search. The context that it returns ends with the caller's, or once the budget is spent.
// Unless it fails, the caller gives the turn back by calling done.
func (s *Server) beginWhatIf(ctx context.Context) (_ context.Context, done func(), err error) {
	giveBack, err := s.searching.take(ctx)
	if err != nil {
		return nil, nil, err
	}
	ctx, stop := withBudget(ctx, whatIfTime, whatIfMemory)
	return ctx, func() { stop(); giveBack() }, nil
}

// beginWhatIfNow is [Server.beginWhatIf] for a question about the live twin. It returns the situation as it is when the turn has come.
func (s *Server) beginWhatIfNow(ctx context.Context) (_ context.Context, at twin.Situation, done func(), err error) {
	if ctx, done, err = s.beginWhatIf(ctx); err != nil {
		return nil, at, nil, err
	}
	if at, err = s.situation(); err != nil {
		done()
		return nil, at, nil, err
	}
	return ctx, at, done, nil
}

// withBudget returns a context that ends after a time, or once the live heap has grown by so many bytes.
func withBudget(ctx context.Context, longest time.Duration, memory uint64) (context.Context, context.CancelFunc) {
	ctx, stop := context.WithCancelCause(ctx)
	limit := liveHeap() + memory
	go func() {
		timeUp, tick := time.After(longest), time.Tick(50*time.Millisecond)
		for {
			select {
			case <-ctx.Done():
				return
			case <-timeUp:
				stop(fmt.Errorf(overBudget, "it takes more than "+longest.String()))
			case <-tick:
				if liveHeap() > limit {
					stop(fmt.Errorf(overBudget, fmt.Sprintf("it takes more than %d MB", memory>>20)))
				}
			}
		}
	}()
	return ctx, func() { stop(nil) }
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

// sizes are the counts with which the memory for planning grows, and which can be far larger than a plant's file.
var sizes = []struct {
	what  string
	count func(*plant.Plant) int
}{
	{"pairs of an operation and a machine that can run it", choices},
	{"pairs of a worker and a machine", skills},
	{"shifts in the ten years that a plan can last", shifts},
}

// checkSize refuses a plant that would take too much memory to plan. One about as large as the live plant always passes.
func checkSize(tried, live *plant.Plant) error {
	for _, size := range sizes {
		if n := size.count(tried); n > whatIfSize && (live == nil || n > size.count(live)*5/4) {
			return refuse(fmt.Errorf(overBudget, fmt.Sprintf("it has %d %s, and the limit is %d", n, size.what, whatIfSize)))
		}
	}
	return nil
}

func shifts(p *plant.Plant) (n int) {
	for _, calendar := range p.Calendars {
		for _, shift := range calendar.Shifts {
			weeks := int(plant.MaxTime / (7 * day))
			if shift.Week > 0 && calendar.Rotation != nil {
				weeks /= calendar.Rotation.Weeks
			}
			n += len(shift.Days) * weeks
		}
	}
	return n
}

func skills(p *plant.Plant) (n int) {
	for _, site := range p.Sites {
		n += len(site.Workers) * len(site.Machines)
	}
	return n
}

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
