package serving

import (
	"cmp"
	"context"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"takt/internal/service/settings"
	"takt/twin/plant"
	"takt/twin/reading"
)

// idlePrefix is as long as reading.InPrefix, and takt does not subscribe to it.
const idlePrefix = "takt/v1/no/"

// IntakeOptions is the load.
type IntakeOptions struct {
	Machines   int
	Readings   int // in each round, to each of the two
	Rounds     int
	Publishers int
	Window     int  // readings that a publisher may have unacknowledged
	Mosquitto  bool // start Mosquitto with the shipped settings; else Broker, or else the embedded broker
	Broker     settings.Remote
	Round      func(Rates) // is called after each round; may be nil
}

// Rates are readings a second, from the first that is sent to the last that has arrived.
type Rates struct {
	Idle  float64 `json:"idle_subscriber"`
	Twin  float64 `json:"twin"`
	Ratio float64 `json:"ratio"`
}

// Intake is how many readings a second reach the twin, beside how many the same broker gives a subscriber that does nothing.
type Intake struct {
	Broker   string `json:"broker"`
	Machines int    `json:"machines"`
	Readings int    `json:"readings"`
	Rates
	Rounds []Rates `json:"rounds"`
	PeakMB float64 `json:"peak_mb,omitempty"` // of this process, publishers included; 0 where the system does not tell
}

func rates(readings int, idle, twin time.Duration) Rates {
	return Rates{Idle: float64(readings) / idle.Seconds(), Twin: float64(readings) / twin.Seconds(), Ratio: idle.Seconds() / twin.Seconds()}
}

// MeasureIntake sends the same readings to the idle subscriber and to the twin in turn.
func MeasureIntake(ctx context.Context, o IntakeOptions) (Intake, error) {
	s := settings.Default()
	s.Broker, s.SolveTime = o.Broker, 0
	result := Intake{Broker: cmp.Or(o.Broker.URL, "embedded"), Machines: o.Machines, Readings: o.Readings * o.Rounds}
	if o.Mosquitto {
		url, stop, err := startMosquitto()
		if err != nil {
			return result, err
		}
		defer stop()
		s.Broker.URL, result.Broker = url, "mosquitto"
	}
	p := plantOf(o.Machines)
	err := withRig(ctx, p, s, func(r *rig) error { return r.takeTurns(ctx, machineTopics(p), o, &result) })
	result.PeakMB = peakMB()
	return result, err
}

func (r *rig) takeTurns(ctx context.Context, topics []string, o IntakeOptions, result *Intake) error {
	var received atomic.Int64
	if err := r.subscribe(ctx, func(mqtt.Message) { received.Add(1) }, idlePrefix+"#"); err != nil {
		return err
	}
	idleTopics := make([]string, len(topics))
	for i, topic := range topics {
		idleTopics[i] = idlePrefix + strings.TrimPrefix(topic, reading.InPrefix)
	}
	load, err := r.newLoad(ctx, o.Publishers, o.Window, func(n int) []byte {
		return fmt.Appendf(nil, `{"at":%d,"state":"up","values":{"parts":%d,"oil":%d.5}}`, time.Now().UnixMilli(), n, 40+n%30)
	})
	if err != nil {
		return err
	}
	// An untimed round lets takt finish publishing its first plan, which would slow the idle subscriber's turn.
	if _, err := load.time(ctx, topics, min(o.Readings, 2*o.Machines), r.applied); err != nil {
		return fmt.Errorf("the twin: %w", err)
	}
	var idleTotal, twinTotal time.Duration
	for range o.Rounds {
		toIdle, err := load.time(ctx, idleTopics, o.Readings, received.Load)
		if err != nil {
			return fmt.Errorf("the idle subscriber: %w", err)
		}
		toTwin, err := load.time(ctx, topics, o.Readings, r.applied)
		if err != nil {
			return fmt.Errorf("the twin: %w", err)
		}
		idleTotal += toIdle
		twinTotal += toTwin
		round := rates(o.Readings, toIdle, toTwin)
		result.Rounds = append(result.Rounds, round)
		if o.Round != nil {
			o.Round(round)
		}
	}
	result.Rates = rates(result.Readings, idleTotal, twinTotal)
	return nil
}

// plantOf returns a plant of that many machines, with an order for each site.
func plantOf(machines int) *plant.Plant {
	const machinesPerSite = 100
	p := &plant.Plant{Name: "intake"}
	for i := range machines {
		machine := fmt.Sprint("machine-", i)
		if i%machinesPerSite == 0 {
			site := fmt.Sprint("site-", len(p.Sites))
			p.Sites = append(p.Sites, plant.Site{ID: site})
			p.Orders = append(p.Orders, plant.Order{ID: "order-" + site, Quantity: 1, Operations: []plant.Operation{
				{ID: "make", Options: []plant.Option{{Machine: machine, Time: plant.Work(plant.Hour)}}},
			}})
		}
		site := &p.Sites[len(p.Sites)-1]
		site.Machines = append(site.Machines, plant.Machine{ID: machine})
	}
	return p
}
