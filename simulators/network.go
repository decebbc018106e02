package simulators

import (
	"encoding/json"
	"slices"
	"sort"
	"time"

	"takt/twin/plant"
	"takt/twin/reading"
)

// payload is the JSON object of a reading.
type payload = map[string]any

// outgoing is a reading on its way to the broker.
type outgoing struct {
	due plant.Time
	reading.Message
}

// send stamps a reading, unless it has its time, and posts it over a network that may hold it up or repeat it.
func (f *Floor) send(to reading.Address, p payload) {
	if _, dated := p["at"].(time.Time); !dated {
		p["at"] = date(f.now)
	}
	data, _ := json.Marshal(p) // Scenario.Validate has tried the only payloads that could fail
	m, due := reading.Message{Topic: to.Topic(), Payload: data}, f.now
	random := f.stream(m.Topic, string(data))
	delay := func() plant.Time { return plant.Time(random.Float64() * float64(length(f.scenario.Delay))) }
	if random.Float64() < f.scenario.Late {
		due += delay()
	}
	f.post(due, m)
	if random.Float64() < f.scenario.Twice {
		f.post(due+delay(), m)
	}
}

func (f *Floor) post(due plant.Time, m reading.Message) {
	f.outbox = slices.Insert(f.outbox, f.dueBy(due), outgoing{due, m})
}

// dueBy returns how many readings have reached the broker by a moment.
func (f *Floor) dueBy(at plant.Time) int {
	return sort.Search(len(f.outbox), func(i int) bool { return f.outbox[i].due > at })
}

func (f *Floor) deliver() []reading.Message {
	messages := make([]reading.Message, f.dueBy(f.now))
	for i := range messages {
		messages[i] = f.outbox[i].Message
	}
	f.outbox = f.outbox[len(messages):]
	return messages
}
