package twin_test

import (
	"fmt"
	"log"
	"strings"

	"takt/reschedule"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

// The loop of a live twin, with no broker: a reading raises an event, and the answer goes back in as a revision.
func Example() {
	p, err := plant.Read(strings.NewReader(`
start: 2027-03-22T06:00:00Z
sites: [{id: north, machines: [{id: saw}]}]
orders: [{id: door, operations: [{id: cut, options: [{machine: saw, time: 60}]}]}]`), "plant.yaml")
	if err != nil {
		log.Fatal(err)
	}
	breakdown := reading.Message{Topic: "takt/v1/in/north/machine/saw", Payload: []byte(`{"state":"down","repair":"45m"}`)}

	t := twin.New()
	for _, entry := range []twin.Entry{{Plant: p}, {At: 30 * plant.Minute, Messages: []reading.Message{breakdown}}} {
		for _, event := range t.Apply(t.Position()+1, entry).Events {
			next, err := reschedule.Shift(t.Situation(t.Now()), reschedule.Options{})
			if err != nil {
				log.Fatal(err)
			}
			next.BasedOn = t.Position()
			t.Apply(t.Position()+1, twin.Entry{Revision: twin.NewRevision(t.Schedule(), next)})
			fmt.Printf("%s: revision %d ends after %g minutes\n", event.Text, t.Revision(), next.KPIs.Makespan)
		}
	}
	// Output:
	// the plant is loaded: revision 1 ends after 60 minutes
	// saw is down until 07:15: revision 2 ends after 105 minutes
}
