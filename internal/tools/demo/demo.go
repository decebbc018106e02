// Package demo runs a twin of the built-in plant or of a paper's, with a simulator process for each site
// and for the mold carriers. The built-in plant also has a sales desk that keeps the order book full.
package demo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/sync/errgroup"

	"takt/internal/analysis/report"
	"takt/internal/base/wait"
	"takt/internal/core/engine"
	"takt/internal/messaging/broker"
	"takt/internal/service/serve"
	"takt/internal/service/settings"
	"takt/internal/tools/client"
	"takt/twin/plant"
)

// Options steer a demo.
type Options struct {
	HTTP    string  // the address of the control room
	Paper   string  // one of [Papers], or empty for the built-in plant
	Speed   float64 // of the plant's clock; 0 means what suits the plant
	Seed    uint64
	Version string
	// Story takes what happens, in words. Log takes only what goes wrong.
	Story, Log io.Writer
	// Listening, if set, is given the running service before the story begins.
	Listening func(*serve.Service)
}

// solveTime is short, so that a newcomer sees a breakdown and its reorder together.
const solveTime = time.Second

// Run runs the demo until ctx ends. It leaves no process and no file behind.
func Run(ctx context.Context, o Options) (err error) {
	p, play, err := stage(o.Paper)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "takt-demo-")
	if err != nil {
		return fmt.Errorf("the demo needs a temporary folder: %w", err)
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()

	s := settings.Default()
	s.Data = filepath.Join(dir, "data")
	s.HTTP = o.HTTP
	s.MQTT = "127.0.0.1:0"
	s.NATS = "127.0.0.1:0"
	if play == nil {
		s.ArchiveAfter = 12 * time.Hour // its orders never end
	} else {
		o.Speed, s.Solver, s.Reorder = cmp.Or(o.Speed, play.speed), cmp.Or(play.solver, s.Solver), play.reorder
	}
	o.Speed = cmp.Or(o.Speed, builtInSpeed)
	s.Clock.Rate, s.SolveTime, s.Seed = o.Speed, solveTime, o.Seed
	s.RetentionSize = 64 << 20
	serving, stop := context.WithCancel(context.WithoutCancel(ctx)) // the twin outlives its clients
	defer stop()
	log := serve.NewLogger(o.Log, zerolog.ErrorLevel)
	service, err := serve.Start(serving, serve.Config{Settings: s, Plant: p, Version: o.Version, Log: log})
	if err != nil {
		return err
	}
	d := &demo{
		Options: o, plant: p, play: play, service: service, dir: dir, broker: "mqtt://" + service.MQTTAddr(), planned: make(chan struct{}),
	}
	ctx, fail := context.WithCancel(ctx)
	served := make(chan error, 1)
	go func() {
		served <- service.Wait()
		fail()
	}()
	err = d.run(ctx)
	stop()
	return errors.Join(err, <-served)
}

type demo struct {
	Options
	plant   *plant.Plant
	play    *play // nil for the built-in plant
	service *serve.Service
	dir     string
	broker  string // its URL

	planned chan struct{} // closed once the first plan has been searched
	wonBack float64       // in the first objective
}

func (d *demo) run(ctx context.Context) error {
	if d.Listening != nil {
		d.Listening(d.service)
	}
	d.introduce()
	options, err := broker.Client(settings.Remote{URL: d.broker})
	if err != nil {
		return err
	}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		return client.Watcher{Revision: d.narrate, Note: func(text string) { fmt.Fprintln(d.Log, text) }}.Run(ctx, options)
	})
	group.Go(func() error {
		select { // a breakdown during the first search would blur what reordering wins
		case <-d.planned:
		case <-time.After(3 * solveTime):
		case <-ctx.Done():
			return nil
		}
		return d.simulate(ctx)
	})
	if d.play == nil {
		group.Go(func() error { return d.sell(ctx) })
	} else {
		group.Go(func() error { d.awaitEnd(ctx); return nil })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	if d.wonBack > 0 {
		fmt.Fprintf(d.Story, "In all, reordering won back %s over right shifts alone.\n", d.amount(d.wonBack))
	}
	fmt.Fprintln(d.Story, "Next, try a plant of your own: takt serve plant.yaml")
	return nil
}

func (d *demo) introduce() {
	p := d.plant
	var machines []plant.Machine
	for _, site := range p.Sites {
		machines = append(machines, site.Machines...)
	}
	molds := ""
	if len(p.Molds) > 0 {
		molds = fmt.Sprintf(" %d molds that the sites share,", len(p.Molds))
	}
	if d.play == nil {
		fmt.Fprintf(d.Story, "%s has %d sites, %d machines,%s and %d orders.\n", p.Name, len(p.Sites), len(machines), molds, len(p.Orders))
	} else {
		fmt.Fprintf(d.Story, "This plant is drawn by the recipe of the %s paper. It has %d sites, %d machines,%s and %d orders.\n%s\n\n",
			d.Paper, len(p.Sites), len(machines), molds, len(p.Orders), d.play.about)
	}
	fmt.Fprintf(d.Story, `Simulators play its floor at %g times real speed, and machines will break. takt answers each breakdown twice:
at once with a right shift, which only delays work, and then with a reorder if that wins something back.

  Control room:     %s
  Break a machine:  takt sim break %s --repair 2h --broker %s
  End the demo:     Ctrl-C

`, d.Speed, d.service.URL(), machines[1].ID, d.broker)
}

// narrate prints a revision, and what it comes to in the first objective. The first search
// changes a plan that nobody has worked to, so that is told in one line.
func (d *demo) narrate(s *plant.Schedule) bool {
	const searched = 2 // the revision of the first search, if that gains
	c, clock, aim := s.Changes, s.Clock(s.Now), aimOf(d.plant)
	switch {
	case c == nil:
		fmt.Fprintf(d.Story, "%s  Revision %d, the first plan: %s %s\n\n", clock, s.Revision, aim, d.figure(s.KPIs.Of(aim)))
	case s.Revision == searched && len(s.Downtimes) == 0:
		fmt.Fprintf(d.Story, "%s  Revision %d, a better plan: %s %s\n\n", clock, s.Revision, aim, d.figure(s.KPIs.Of(aim)))
		close(d.planned)
	case c.RightShift != nil:
		gain := report.Gain(aim, *c.RightShift, s.KPIs)
		d.wonBack += gain
		fmt.Fprint(d.Story, client.Describe(s))
		if gain > 0 {
			fmt.Fprintf(d.Story, "    => Reordering won back %s.\n", d.amount(gain))
		}
		fmt.Fprintln(d.Story)
	case aim == plant.Profit && s.KPIs.Tardiness-c.Before.Tardiness >= 1:
		cost := s.KPIs.Tardiness - c.Before.Tardiness
		fmt.Fprintf(d.Story, "%s    => The right shift would cost %s in late orders.\n\n", client.Describe(s), d.figure(cost))
	default:
		fmt.Fprintln(d.Story, client.Describe(s))
	}
	return true
}

// awaitEnd says when a paper's plant has done its orders, since no others come.
func (d *demo) awaitEnd(ctx context.Context) {
	for wait.Sleep(ctx, 2*solveTime); ctx.Err() == nil; wait.Sleep(ctx, 2*solveTime) {
		if _, open := d.orderBook(); open == 0 {
			fmt.Fprintln(d.Story, "All orders are done. The control room stays open until you press Ctrl-C.")
			return
		}
	}
}

func aimOf(p *plant.Plant) plant.Objective { return engine.Objectives(p, nil)[0] }

// figure writes a value of the first objective.
func (d *demo) figure(value float64) string {
	if aim := aimOf(d.plant); aim != plant.Profit {
		return report.Figure(d.plant.Timebase, aim, value)
	}
	return "€" + report.Figure(d.plant.Timebase, plant.Profit, math.Round(value))
}

// amount writes a gain in the first objective. Money needs no name.
func (d *demo) amount(gain float64) string {
	if aim := aimOf(d.plant); aim != plant.Profit {
		return fmt.Sprintf("%s of %s", d.figure(gain), aim)
	}
	return d.figure(gain)
}
