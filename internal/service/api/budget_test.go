package api

import (
	"context"
	"runtime"
	"strings"
	"testing"
	"time"
)

func TestAWhatIfEndsWhenItsBudgetIsSpent(t *testing.T) {
	for _, c := range []struct {
		longest time.Duration
		takes   int // bytes
		want    string
	}{{time.Millisecond, 0, "more than 1ms"}, {time.Minute, 64 << 20, "more than 16 MB"}} {
		runtime.GC()
		ctx, stop := withBudget(t.Context(), c.longest, 16<<20)
		held := make([]byte, c.takes)
		runtime.GC()
		<-ctx.Done()
		if cause := context.Cause(ctx).Error(); !strings.Contains(cause, c.want) {
			t.Errorf("it ended with %q, want %q", cause, c.want)
		}
		runtime.KeepAlive(held)
		stop()
	}
}
