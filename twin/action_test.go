package twin_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

func TestActionsSayWhoChangedWhat(t *testing.T) {
	p := newPlayer()
	send := func(by, topic, payload string) {
		p.apply(twin.Entry{At: 10 * plant.Minute, By: by, Messages: []reading.Message{message(topic, "%s", payload)}})
	}
	send("ann", "planner/order/SO-3", "cancelled")
	send("ann", "planner/order/SO-3", "cancelled")                                    // changes nothing
	send("ann", "north/machine/press-9", "down")                                      // is refused
	send("north", "north/machine/press-1", `{"state":"running","values":{"oil":60}}`) // is telemetry
	send("", "north/machine/trim-1", "down")                                          // is nobody's
	send("olga", "north/operation/SO-1/form", `{"done":2,"scrap":1,"at":"2027-03-22T06:08:00Z"}`)
	brokered := []reading.Message{message("east/machine/saw", "down"), message("north/worker/w1", "down"), message("north/machine/press-2", "up")}
	brokered[0].Sender, brokered[2].Sender = "east", "north"
	p.apply(twin.Entry{Messages: brokered})
	p.apply(twin.Entry{By: "bob", Decision: "rejected the proposal"})
	p.apply(twin.Entry{By: "bob", Plant: must(plant.Read(strings.NewReader(p.file), "plant.yaml")), Upload: twin.Upload{Afresh: true}})
	p.restart()

	var got []string
	for a := range p.Actions() {
		got = append(got, fmt.Sprintf("%s: %s: %s", a.By, a.Subject, a.Text))
	}
	slices.Reverse(got)
	want := []string{
		"ann: order SO-3: order SO-3 is cancelled",
		"olga: operation SO-1/form: reported 2 good, 1 bad, as of 06:08",
		"east: machine saw: saw is down",
		"bob: schedule: rejected the proposal",
		"bob: plant: uploaded the plant; takt starts afresh with this plant",
	}
	if !slices.EqualFunc(got, want, strings.HasPrefix) {
		t.Errorf("the actions are:\n%s", strings.Join(got, "\n"))
	}
}

func TestTheOldestActionsAreForgotten(t *testing.T) {
	const made, kept = 50_210, 49_960
	p := newPlayer()
	for i := range made {
		p.Apply(p.Position()+1, twin.Entry{By: "ann", Decision: fmt.Sprint(i)})
		if i == made/2 {
			p.restart()
		}
	}
	p.Clone().Apply(p.Position()+1, twin.Entry{By: "ann", Decision: "only tried"})
	p.restart()
	next := made - 1
	for a := range p.Actions() {
		if a.Text != fmt.Sprint(next) {
			t.Fatalf("got action %s, want %d", a.Text, next)
		}
		next--
	}
	if next != made-kept-1 {
		t.Errorf("the oldest action is %d", next+1)
	}
}
