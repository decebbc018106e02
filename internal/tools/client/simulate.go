package client

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"takt/internal/base/wait"
	"takt/simulators"
	"takt/twin/reading"
)

// Simulator plays a floor by takt's clock. Its functions are called one at a time.
type Simulator struct {
	Scenario simulators.Scenario // valid
	// Sites are those to stand in for; none means all, and the fleet.
	Sites []string
	// Say is given each mishap in words, at its plant time.
	Say func(at time.Time, text string)
	// Note is given changes of the connection, and what seems to be set up wrong.
	Note func(text string)
}

const (
	tickTime = 20 * time.Millisecond
	// coast is how long the floor runs on with no word of the clock. After that it waits, as takt's own clock may.
	coast = 3 * time.Second
	// missingAfter is how long a simulator waits for the clock and its plans before it says that they are missing.
	missingAfter = 10 * time.Second
)

// Run simulates the floor until ctx ends. It knows takt only by the clock and the plans that the broker holds.
// It fails if the broker cannot be reached at first; after that it connects again by itself.
func (s Simulator) Run(ctx context.Context, broker *mqtt.ClientOptions) error {
	c, err := connect(ctx, broker, append(planTopics(s.Sites), reading.ClockTopic)...)
	if err != nil {
		return wait.UnlessEnded(ctx, err)
	}
	defer c.close()
	r := simulation{Simulator: s, client: c, early: map[string][]byte{}, planned: map[string]bool{}}
	tick, missing := time.Tick(tickTime), time.After(missingAfter)
	for {
		select {
		case <-ctx.Done():
			return nil
		case err := <-c.refused:
			return err
		case err := <-c.lost:
			s.Note(lostNote(err))
		case m := <-c.inbox:
			r.advance()
			r.receive(m.Topic(), m.Payload())
		case <-tick:
			r.advance()
		case <-missing:
			r.noteMissing()
		}
	}
}

// simulation is a simulator at work.
type simulation struct {
	Simulator
	client mqtt.Client

	floor   *simulators.Floor // nil until the clock has come
	early   map[string][]byte // plans that came before the clock, by topic
	clock   reading.Clock
	clockAt time.Time // when the clock last came

	planned  map[string]bool // the sites whose plan has come
	unplayed int             // how many events that cannot be played have been pointed out
}

// advance brings the floor up to takt's clock, and sends its readings.
func (r *simulation) advance() {
	if r.floor == nil {
		return
	}
	elapsed := time.Duration(float64(min(time.Since(r.clockAt), coast)) * r.clock.Rate)
	for _, m := range r.floor.Advance(r.clock.Now.Add(elapsed)) {
		r.client.Publish(m.Topic, 1, false, m.Payload) // the client keeps it until the broker has it
	}
	if len(r.Sites) > 0 || len(r.planned) == 0 { // it does not know the whole plant
		return
	}
	for events := r.floor.Unplayed(); r.unplayed < len(events); r.unplayed++ {
		e := events[r.unplayed]
		r.Note(fmt.Sprintf("the scenario names %q, which is in no plan; check the id", cmp.Or(e.Machine, e.Worker, e.Mold, e.Pool, e.Receipt)))
	}
}

func (r *simulation) receive(topic string, data []byte) {
	var err error
	switch {
	case len(data) == 0: // takt has cleared the topic
	case topic == reading.ClockTopic:
		err = r.takeClock(data)
	case r.floor == nil:
		r.early[topic] = data
	case strings.HasPrefix(topic, moldPrefix):
		err = r.takeMold(data)
	default:
		err = r.takeSite(data)
	}
	if err != nil {
		r.Note(fmt.Sprintf("cannot follow %s: %v", topic, err))
	}
}

func (r *simulation) takeClock(data []byte) error {
	if err := json.Unmarshal(data, &r.clock); err != nil {
		return err
	}
	r.clockAt = time.Now()
	if r.floor != nil {
		return nil
	}
	r.floor = simulators.NewFloor(r.Scenario, r.clock.Now, r.Sites...)
	r.floor.Say = func(at time.Time, text string) { r.Say(at.In(r.clock.Now.Location()), text) }
	r.Say(r.clock.Now, fmt.Sprintf("following takt's clock at %gx", r.clock.Rate))
	for _, topic := range slices.Sorted(maps.Keys(r.early)) {
		r.receive(topic, r.early[topic])
	}
	r.early = nil
	return nil
}

func (r *simulation) takeMold(data []byte) error {
	var p reading.MoldPlan
	if err := json.Unmarshal(data, &p); err != nil {
		return err
	}
	r.floor.FollowMold(p)
	return nil
}

func (r *simulation) takeSite(data []byte) error {
	var p reading.SitePlan
	if err := p.UnmarshalJSON(data); err != nil {
		return err
	}
	if p.Floor.Posts == nil {
		return errors.New("it lists no machines; if it is too large for one message, raise max_message")
	}
	r.planned[p.Site] = true
	r.floor.FollowSite(&p)
	return nil
}

// noteMissing says what has not come, after a time in which it should have.
func (r *simulation) noteMissing() {
	if r.floor == nil {
		r.Note("the broker has no clock from takt yet; is takt serve running on it?")
		return
	}
	for _, site := range r.Sites {
		if site != simulators.Fleet && !r.planned[site] {
			r.Note(fmt.Sprintf("takt has published no plan for site %q yet; check the id", site))
		}
	}
}
