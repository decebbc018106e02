package story

import (
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"testing"

	"takt/reschedule"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

// Devices also say what no floor could do: work ends before it starts, or a mold is in two places.
// Whatever the twin takes of that, there must be a valid schedule for it.
func TestNoReadingLeavesTaktWithoutASchedule(t *testing.T) {
	each(t, *stories/2, func(t *testing.T, seed uint64) error {
		m := monkey{random: rand.New(rand.NewPCG(seed, 4)), plant: drawPlant(seed), twin: twin.New()}
		for i := range m.plant.Sites {
			m.plant.Sites[i].ReportsProgress = m.random.IntN(4) == 0
		}
		settings := twin.DefaultSettings()
		if m.random.IntN(3) == 0 {
			settings.ArchiveAfter = plant.Hour
		}
		w := witness{t: t, replay: twin.New()}
		log := func(e twin.Entry) {
			e.At = m.now
			if result := m.twin.Apply(m.twin.Position()+1, e); *onlySeed >= 0 {
				w.narrate(e, result)
			}
		}
		log(twin.Entry{Settings: &settings, Plant: m.plant})
		options := reschedule.Options{Search: solvers.Options{Iterations: 1, Seed: seed, Threads: 1}}
		options.KeepSites, options.Freeze = m.random.IntN(5) == 0, pick(m.random, 0, 0, 30*plant.Minute)
		for range 40 {
			options.Search.Solver = pick(m.random, reschedule.RightShift, reschedule.RightShift, "auto")
			at := m.twin.Situation(m.now)
			next, err := reschedule.Repair(t.Context(), at, options)
			if err = errors.Join(err, at.Plant.Validate()); err != nil {
				return err
			}
			next.BasedOn = m.twin.Position()
			log(twin.Entry{Revision: twin.NewRevision(m.twin.Schedule(), next)})
			m.now += plant.Time(m.random.IntN(20)) * plant.Minute
			log(twin.Entry{Messages: []reading.Message{m.reading(), m.reading()}})
			if m.random.IntN(15) == 0 {
				if edited, _ := edit(m.random, m.twin.Plant()); edited.Validate() == nil {
					log(twin.Entry{Plant: edited})
				}
			}
		}
		return nil
	})
}

// monkey makes up readings that are well formed, with no regard to the plan or to each other.
type monkey struct {
	random *rand.Rand
	plant  *plant.Plant
	twin   *twin.Twin
	now    plant.Time
}

type fields = map[string]any

func pick[T any](random *rand.Rand, from ...T) T { return from[random.IntN(len(from))] }

func (m *monkey) reading() reading.Message {
	address, payload := pick(m.random, m.resource, m.mold, m.operation, m.operation, m.order)()
	if m.random.IntN(3) == 0 {
		payload["at"] = m.plant.Date(m.now - plant.Time(m.random.IntN(90))*plant.Minute)
	}
	data, err := json.Marshal(payload)
	if err != nil {
		panic(err)
	}
	return reading.Message{Topic: address.Topic(), Payload: data, Mapped: true}
}

// soon returns a moment of the next three hours.
func (m *monkey) soon() float64 {
	return m.plant.Units(m.now + plant.Time(m.random.IntN(180))*plant.Minute)
}

func (m *monkey) availability() fields {
	from := m.soon()
	spans := [][]float64{{from, from + m.soon()}}
	return pick(m.random, fields{"state": "up"}, fields{"state": "up"}, fields{"state": "down"}, fields{"state": "down", "until": from},
		fields{"windows": spans}, fields{"downtimes": spans})
}

func (m *monkey) resource() (reading.Address, fields) {
	site := pick(m.random, m.plant.Sites...)
	if len(site.Workers) > 0 && m.random.IntN(3) == 0 {
		return reading.Address{Source: site.ID, Kind: reading.Worker, ID: pick(m.random, site.Workers...).ID}, m.availability()
	}
	return reading.Address{Source: site.ID, Kind: reading.Machine, ID: pick(m.random, site.Machines...).ID}, m.availability()
}

func (m *monkey) mold() (reading.Address, fields) {
	if len(m.plant.Molds) == 0 {
		return m.resource()
	}
	here, there := pick(m.random, m.plant.Sites...).ID, pick(m.random, m.plant.Sites...).ID
	return reading.Address{Source: "fleet", Kind: reading.Mold, ID: pick(m.random, m.plant.Molds...).ID},
		pick(m.random, m.availability(), fields{"site": here}, fields{"to": there}, fields{"from": here, "to": there, "eta": m.soon()})
}

func (m *monkey) operation() (reading.Address, fields) {
	order := pick(m.random, m.plant.Orders...)
	op := pick(m.random, plant.NewIndex(m.plant).Operations(&order)...)
	done := m.random.IntN(int(order.Quantity) + 2)
	payload := pick(m.random, fields{"state": "started"}, fields{"state": "finished"}, fields{"state": "stopped", "done": done}, fields{"done": done})
	site := pick(m.random, m.plant.Sites...)
	if m.random.IntN(2) == 0 {
		payload["machine"] = pick(m.random, site.Machines...).ID
	}
	return reading.Address{Source: site.ID, Kind: reading.Operation, ID: order.ID, Operation: op.ID}, payload
}

func (m *monkey) order() (reading.Address, fields) {
	address := reading.Address{Source: "erp", Kind: reading.Order, ID: pick(m.random, m.plant.Orders...).ID}
	switch m.random.IntN(4) {
	case 0:
		return address, fields{"state": "cancelled"}
	case 1:
		address.ID = fmt.Sprint("new-", m.random.IntN(3))
	}
	like := pick(m.random, m.plant.Orders...)
	like.ID, like.Progress = address.ID, nil
	operation := pick(m.random, plant.NewIndex(m.plant).Operations(&like)...).ID
	machine := pick(m.random, pick(m.random, m.plant.Sites...).Machines...).ID
	switch m.random.IntN(4) {
	case 0:
		like.Pins = []plant.Pin{{Operation: operation, Machine: machine, Start: pick(m.random, nil, new(m.plant.FromUnits(m.soon())))}}
	case 1:
		return address, fields{"pin": fields{"operation": operation, "machine": pick(m.random, machine, machine, ""), "start": pick(m.random, nil, new(m.soon()))}}
	}
	return address, asPayload(m.plant, &like)
}
