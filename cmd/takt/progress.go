package main

import (
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"takt/internal/analysis/report"
	"takt/solvers"
	"takt/twin/plant"
)

// watchSearch leaves a search what remains of the command's time. On a terminal
// it shows a progress bar with the best figure so far, until stop is called.
func watchSearch(cmd *cobra.Command, p *plant.Plant, o *solvers.Options, began time.Time) (stop func()) {
	budget, iterations := o.Time, o.Iterations
	if budget > 0 {
		o.Time = max(budget-time.Since(began), 1)
	}
	screen, ok := cmd.ErrOrStderr().(*os.File)
	if !ok || !term.IsTerminal(int(screen.Fd())) {
		return func() {}
	}
	var best atomic.Pointer[solvers.Progress]
	o.Progress = func(p solvers.Progress) { best.Store(&p) }
	const steps = 1000
	bar := progressbar.NewOptions(steps, progressbar.OptionSetWriter(screen), progressbar.OptionSetWidth(30),
		progressbar.OptionClearOnFinish(), progressbar.OptionSetPredictTime(false), progressbar.OptionSetDescription("searching"))
	done := make(chan struct{})
	var drawing sync.WaitGroup
	drawing.Go(func() {
		tick := time.Tick(100 * time.Millisecond)
		for {
			select {
			case <-done:
				_ = bar.Finish() // a bar that cannot be drawn is no reason to fail
				return
			case <-tick:
			}
			spent := 0.0
			if budget > 0 {
				spent = float64(time.Since(began)) / float64(budget)
			}
			if b := best.Load(); b != nil {
				bar.Describe(fmt.Sprintf("best %s %s", b.Objective, report.Figure(p.Timebase, b.Objective, b.Best)))
				if iterations > 0 {
					spent = max(spent, float64(b.Iteration)/float64(iterations))
				}
			}
			_ = bar.Set(min(int(spent*steps), steps-1))
		}
	})
	return func() {
		close(done)
		drawing.Wait()
	}
}
