package serve

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"
	"github.com/nats-io/nats.go"

	"takt/internal/base/must"
	"takt/internal/core/planttest"
	"takt/internal/service/settings"
	"takt/twin/plant"
	"takt/twin/reading"
)

func TestABreakdownGivesAnEventARightShiftAndAReorder(t *testing.T) {
	c := testConfig(t)
	c.Settings.SolveTime = 200 * time.Millisecond
	s := ready(t, c)
	eventually(t, "the first search", func() bool {
		_, page := s.get("/metrics")
		return strings.Contains(page, `takt_searches_total{result="no_gain"} 1`) || s.schedule().Revision > 1
	})
	conn := must.Get(nats.Connect(s.NATSAddr()))
	defer conn.Close()
	onNATS := must.Get(conn.SubscribeSync("takt.>"))
	must.Do(conn.Flush())
	d := s.device()

	finish(d.Publish(press1, 1, false, `{"state":"down","repair":"8h","at":"2027-03-22T06:10:00Z"}`))

	var got []string
	for len(got) < 3 {
		msg := must.Get(onNATS.NextMsg(time.Minute))
		if strings.HasPrefix(msg.Subject, "takt.v1.") { // MQTT's topics
			continue
		}
		var body struct{ ID, Solver, Reason string }
		must.Do(json.Unmarshal(msg.Data, &body))
		if body.ID == "press-1" || strings.Contains(body.Reason, "press-1") {
			got = append(got, msg.Subject+" "+body.Solver)
		}
	}
	if want := []string{"takt.events.breakdown ", "takt.schedule right-shift", "takt.schedule auto"}; !slices.Equal(got, want) {
		t.Errorf("NATS carried %q, want %q", got, want)
	}
	d.await(reading.ScheduleTopic, `"solver":"right-shift"`)
	last := must.Get(plant.ReadSchedule(strings.NewReader(d.await(reading.ScheduleTopic, fmt.Sprintf(`"revision":%d`, s.schedule().Revision))), "out.json", c.Plant))
	if err := plant.Check(c.Plant, last); err != nil || last.Moved != 1 {
		t.Errorf("the reorder moves %d operations, want 1; faults: %v", last.Moved, err)
	}
}

func TestPartsGoOutOnlyWhenTheyChange(t *testing.T) {
	s := ready(t, testConfig(t))
	d := s.device()
	unchanged := []string{reading.SiteTopic("south"), reading.MachineTopic("south", "oven"), reading.MachineTopic("north", "press-2"), reading.MoldTopic("tray")}
	for _, topic := range unchanged {
		d.await(topic, `"revision":1`)
	}
	d.await(reading.ClockTopic, `{"now":"2027-03-22T06:00:00Z","rate":0}`)
	for minute := 1; minute <= 2; minute++ {
		s.breakPress(minute)
		d.await(reading.SiteTopic("north"), fmt.Sprintf(`"revision":%d`, 1+minute))
		d.await(reading.MachineTopic("north", "press-1"), fmt.Sprintf(`"revision":%d`, 1+minute))
	}
	for _, topic := range unchanged {
		if payloads := d.all(topic); !strings.Contains(payloads[len(payloads)-1], `"revision":1`) {
			t.Errorf("%s was sent again: %s", topic, payloads[len(payloads)-1])
		}
	}

	s.post("takt/v1/in/south/machine/oven", `{"values":{"heat":200},"at":"2027-03-22T06:40:00Z"}`)
	d.await(reading.MachineTopic("south", "oven"), `"operations":[]`)
	if got := s.schedule().Revision; got != 3 {
		t.Errorf("telemetry led to revision %d", got)
	}
	finish(d.Publish("takt/v1/in/north/machine/press-9", 1, false, "down"))
	d.await(reading.RejectedTopic, "press-9")
}

func TestANewPriceGivesARevisionWithItsFigures(t *testing.T) {
	s := ready(t, testConfig(t))
	s.post("takt/v1/in/erp/order/E", `{"product":"bun","price":40}`)
	eventually(t, "a profit of 40", func() bool { return s.schedule().KPIs.Profit == 40 })
}

func TestALargeScheduleGoesOutAsItsHead(t *testing.T) {
	c := testConfig(t)
	c.Settings.MaxMessage = 1 << 10
	s := ready(t, c)
	var head struct {
		URL        string
		KPIs       plant.Figures
		Operations *[]any
	}
	must.Do(json.Unmarshal([]byte(s.device().await(reading.ScheduleTopic, `"revision":1`)), &head))
	if status, whole := s.get(strings.TrimPrefix(head.URL, s.URL())); status != http.StatusOK || !strings.Contains(whole, `"bake"`) {
		t.Errorf("%s answers %d %s", head.URL, status, whole)
	}
	if head.Operations != nil || head.KPIs.Makespan != 120 {
		t.Errorf("the head is %+v", head)
	}
}

func TestAStormOfBreakdownsMakesFewRevisions(t *testing.T) {
	const machines = 1000
	var site, orders strings.Builder
	for i := range machines {
		fmt.Fprintf(&site, "{id: m%d},", i)
		fmt.Fprintf(&orders, "{id: o%d, operations: [{id: run, options: [{machine: m%d, time: 60}]}]},", i, i)
	}
	c := testConfig(t)
	c.Plant = planttest.Read(fmt.Sprintf("{sites: [{id: hall, machines: [%s]}], orders: [%s]}", &site, &orders))
	s := ready(t, c)
	d := s.device()
	var last mqtt.Token
	for i := range machines {
		last = d.Publish(fmt.Sprintf("takt/v1/in/hall/machine/m%d", i), 1, false, "down")
	}
	finish(last)
	eventually(t, "a revision with every breakdown", func() bool { return len(s.schedule().Downtimes) == machines })
	if revision := s.schedule().Revision; revision > machines/20 {
		t.Errorf("%d breakdowns made %d revisions", machines, revision)
	}
	d.await(reading.ScheduleTopic, fmt.Sprintf(`"revision":%d`, s.schedule().Revision))
}

func TestASubscriberThatNeverReadsHoldsUpNobody(t *testing.T) {
	s := ready(t, testConfig(t))
	stuck, release := s.device(), make(chan struct{})
	defer close(release)
	finish(stuck.Subscribe(press1, 0, func(mqtt.Client, mqtt.Message) { <-release }))
	d := s.device()
	for range 16 { // more than the sockets between the broker and that subscriber hold
		finish(d.Publish(press1, 1, false, make([]byte, 1<<20)))
	}
	s.breakPress(5)
	d.await(reading.ScheduleTopic, `"revision":2`)
}

func TestAnOverdueRepairGrowsOnAFastClockThatResumes(t *testing.T) {
	c := testConfig(t)
	c.Settings.Clock = settings.Clock{Rate: 3600}
	s := ready(t, c)
	s.post(press1, `{"state":"down","repair":"10m"}`)
	eventually(t, "a longer downtime", func() bool {
		down := s.schedule().Downtimes
		return len(down) == 1 && down[0].To-down[0].From > plant.Hour
	})
	before := s.view().Now
	s.stop()
	stopped := s.view().Now

	c.Plant = nil
	began := time.Now()
	after := ready(t, c).view().Now
	if after.Before(before) || after.Sub(stopped) > 3600*time.Since(began) {
		t.Errorf("the clock stopped at %v and went on at %v", stopped, after)
	}
}

func TestWithNoPlantItWaitsForAnUpload(t *testing.T) {
	c := testConfig(t)
	uploaded := c.Plant
	c.Plant = nil
	s := launch(t, c)
	eventually(t, "the reason", func() bool {
		status, body := s.get("/readyz")
		return status == http.StatusServiceUnavailable && strings.Contains(body, "no plant")
	})
	d := s.device()
	must.Do(s.ReplacePlant(t.Context(), uploaded))
	d.await(reading.ScheduleTopic, `"revision":1`)
	eventually(t, "readiness", func() bool { return s.Ready() == nil })
}

func TestAChosenScheduleIsPutInForce(t *testing.T) {
	s := ready(t, testConfig(t))
	chosen := *s.schedule()
	chosen.Operations = slices.Clone(chosen.Operations)
	for i, row := range chosen.Operations {
		if row.Machine == "press-2" {
			chosen.Operations[i].Machine = "press-1"
		}
	}
	next := must.Get(s.Impose(t.Context(), &chosen, "one press will do"))
	if now := s.schedule(); now.Revision != 2 || now.Reason != "one press will do" || next.KPIs.Makespan != 240 {
		t.Errorf("revision %d (%s) ends at %v", now.Revision, now.Reason, next.KPIs.Makespan)
	}
}

func TestWhatIsTakenIsAClearError(t *testing.T) {
	c := testConfig(t)
	s := ready(t, c)
	for want, change := range map[string]func(*settings.Settings){
		"is in use by another takt":  func(o *settings.Settings) { o.Data = c.Settings.Data },
		"choose another with --http": func(o *settings.Settings) { o.HTTP = strings.TrimPrefix(s.URL(), "http://") },
		"choose another with --mqtt": func(o *settings.Settings) { o.MQTT = s.MQTTAddr() },
		"choose another with --nats": func(o *settings.Settings) { o.NATS = s.NATSAddr() },
		"has none":                   func(o *settings.Settings) { o.Reorder.Method = "dma" },
		"oracle":                     func(o *settings.Settings) { o.Solver = "oracle" },
	} {
		second := testConfig(t)
		change(&second.Settings)
		if _, err := Start(t.Context(), second); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestOnceReadyTheScheduleIsRetained(t *testing.T) {
	d := ready(t, testConfig(t)).device()
	eventually(t, "the retained schedule", func() bool { return len(d.all(reading.ScheduleTopic)) > 0 })
}
