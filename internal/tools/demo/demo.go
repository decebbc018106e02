// Package demo runs a twin of the built-in plant, a simulator process for each site
// and for the mold carriers, and a sales desk that keeps the order book full.
package demo

import (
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

	"takt/configs"
	"takt/internal/analysis/report"
	"takt/internal/messaging/broker"
	"takt/internal/service/serve"
	"takt/internal/service/settings"
	"takt/internal/tools/client"
	"takt/twin/plant"
)

// Options steer a demo.
type Options struct {
	HTTP    string  // the address of the control room
	Speed   float64 // of the plant's clock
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
	p, err := configs.Demo()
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
	s.Clock.Rate, s.SolveTime, s.Seed = o.Speed, solveTime, o.Seed
	s.ArchiveAfter, s.RetentionSize = 12*time.Hour, 64<<20
	serving, stop := context.WithCancel(context.WithoutCancel(ctx)) // the twin outlives its clients
	defer stop()
	log := serve.NewLogger(o.Log, zerolog.ErrorLevel)
	service, err := serve.Start(serving, serve.Config{Settings: s, Plant: p, Version: o.Version, Log: log})
	if err != nil {
		return err
	}
	d := &demo{Options: o, plant: p, service: service, dir: dir, broker: "mqtt://" + service.MQTTAddr(), planned: make(chan struct{})}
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
	service *serve.Service
	dir     string
	broker  string // its URL

	planned chan struct{} // closed once the first plan has been searched
	wonBack float64       // profit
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
	group.Go(func() error { return d.sell(ctx) })
	if err := group.Wait(); err != nil {
		return err
	}
	if d.wonBack > 0 {
		fmt.Fprintf(d.Story, "In all, reordering won back %s over right shifts alone.\n", d.money(d.wonBack))
	}
	fmt.Fprintln(d.Story, "Next, try a plant of your own: takt serve plant.yaml")
	return nil
}

func (d *demo) introduce() {
	p, machines := d.plant, 0
	for _, site := range p.Sites {
		machines += len(site.Machines)
	}
	fmt.Fprintf(d.Story, `%s has %d sites, %d machines, %d molds that the sites share, and %d orders.
Simulators play its floor at %g times real speed, and machines will break. takt answers each breakdown twice:
at once with a right shift, which only delays work, and then with a reorder if that wins something back.

  Control room:     %s
  Break a machine:  takt sim break %s --repair 2h --broker %s
  End the demo:     Ctrl-C

`, p.Name, len(p.Sites), machines, len(p.Molds), len(p.Orders), d.Speed, d.service.URL(), p.Sites[0].Machines[1].ID, d.broker)
}

// narrate prints a revision, and what it comes to in money. The first search
// changes a plan that nobody has worked to, so that is told in one line.
func (d *demo) narrate(s *plant.Schedule) bool {
	const searched = 2 // the revision of the first search, if that gains
	c, clock := s.Changes, s.Clock(s.Now)
	switch {
	case c == nil:
		fmt.Fprintf(d.Story, "%s  Revision %d, the first plan: profit %s\n\n", clock, s.Revision, d.money(s.KPIs.Profit))
	case s.Revision == searched && len(s.Downtimes) == 0:
		fmt.Fprintf(d.Story, "%s  Revision %d, a better plan: profit %s\n\n", clock, s.Revision, d.money(s.KPIs.Profit))
		close(d.planned)
	case c.RightShift != nil:
		gain := s.KPIs.Profit - c.RightShift.Profit
		d.wonBack += gain
		fmt.Fprintf(d.Story, "%s    => Reordering won back %s.\n\n", client.Describe(s), d.money(gain))
	case s.KPIs.Tardiness-c.Before.Tardiness >= 1:
		cost := s.KPIs.Tardiness - c.Before.Tardiness
		fmt.Fprintf(d.Story, "%s    => The right shift would cost %s in late orders.\n\n", client.Describe(s), d.money(cost))
	default:
		fmt.Fprintln(d.Story, client.Describe(s))
	}
	return true
}

func (d *demo) money(euros float64) string {
	return "€" + report.Figure(d.plant.Timebase, plant.Profit, math.Round(euros))
}
