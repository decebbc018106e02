package serve

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"takt/internal/base/must"
	"takt/internal/core/planttest"
	"takt/internal/service/serve/datadir"
	"takt/twin/plant"
	"takt/twin/reading"
)

func TestABreakdownCountsThoughItBringsOneValueTooMany(t *testing.T) {
	s := ready(t, testConfig(t))
	values := map[string]int{}
	for i := range reading.MaxValues {
		values[fmt.Sprint("v", i)] = i
	}
	d := s.device()
	d.send(press1, fmt.Sprintf(`{"values":%s}`, must.Get(json.Marshal(values))))
	d.send(press1, `{"state":"down","values":{"one-more":1}}`)
	s.awaitState("press-1", reading.Down)
	d.await(reading.RejectedTopic, "the rest of the reading counts")
}

func TestADeviceThatFallsSilentIsFlagged(t *testing.T) {
	s := ready(t, testConfig(t))
	d := s.device()
	for minute := range 30 {
		d.send(oven, fmt.Sprintf(`{"state":"up","at":"2027-03-22T06:%02d:00Z"}`, minute))
	}
	d.send(press2, `{"state":"up","at":"2027-03-22T06:50:00Z"}`)
	eventually(t, "the flag", func() bool { return slices.Contains(s.machine("oven").Flags, "silent") })
	if flags := s.machine("press-2").Flags; flags != nil {
		t.Errorf("press-2 has the flags %v", flags)
	}
}

func TestOneReadingWithAWrongYearLeavesTheClockAlone(t *testing.T) {
	s := ready(t, testConfig(t))
	d := s.device()
	d.send(press1, `{"state":"down","at":"2029-03-22T06:05:00Z"}`)
	s.awaitState("press-1", reading.Down)
	if now := s.view().Now; now.Year() != 2027 || len(s.plant().Orders) != 5 {
		t.Errorf("it is %v, with %d orders", now, len(s.plant().Orders))
	}
}

func TestATwinThatBeganTwelveYearsAgoStillPlans(t *testing.T) {
	c := testConfig(t)
	c.Settings.Clock.Readings, c.Plant.Start = false, time.Now().AddDate(-12, 0, 0).Truncate(time.Second)
	s := ready(t, c)
	eventually(t, "the twin to reach today", func() bool { return time.Since(s.view().Now).Abs() < time.Minute })
	d := s.device()
	d.send("takt/v1/in/erp/order/F", `{"product":"bun"}`)
	d.await(reading.ScheduleTopic, `"order":"F"`)
	schedule := s.schedule()
	row := schedule.Operations[slices.IndexFunc(schedule.Operations, func(r plant.Row) bool { return r.Order == "F" })]
	if wait := time.Until(schedule.Date(row.Start)); wait < -time.Minute || wait > time.Hour {
		t.Errorf("the new order starts at %v", schedule.Date(row.Start))
	}
}

func TestAMachinesTopicFollowsAnEndThatCameOnTime(t *testing.T) {
	s := ready(t, testConfig(t))
	d, first, topic := s.device(), s.schedule(), reading.MachineTopic("south", "oven")
	d.await(topic, `"order":"E"`)
	d.send("takt/v1/in/south/operation/E/bake", `{"state":"finished","at":"2027-03-22T06:28:00Z"}`)
	d.await(topic, `"operations":[]`)
	if s.schedule() != first {
		t.Errorf("it took revision %d", s.schedule().Revision)
	}
}

func TestAnOrderThatTaktAddsReachesItsSiteAndOutlastsARestart(t *testing.T) {
	c := testConfig(t)
	c.Plant = planttest.Read(`
start: 2027-03-22T06:00:00Z
sites: [{id: north, machines: [{id: press-1}]}, {id: south, machines: [{id: oven}]}]
items: [{id: lid}]
products:
  - {id: lid, operations: [{id: form, options: [{machine: press-1, time: 60}]}]}
  - {id: jar, operations: [{id: join, uses: [{item: lid}], options: [{machine: oven, time: 30}]}]}
orders: [{id: A, product: jar}]
`)
	s := ready(t, c)
	d := s.device()
	d.await(reading.ScheduleTopic, `"pegs"`)
	d.await(reading.SiteTopic("north"), `"added"`)
	d.await(reading.MachineTopic("north", "press-1"), `"order":"A/lid"`)
	s.stop()
	goesOn(t, c, s.state())
}

func TestABackupThatFailsSaysWhy(t *testing.T) {
	c := testConfig(t)
	c.Log = zerolog.Nop()
	s := ready(t, c)
	moved := filepath.Join(t.TempDir(), "moved") // takt can then put no snapshot into its folder, as on a full disk
	must.Do(os.Rename(c.Settings.Data, moved))
	err := datadir.Backup(t.Context(), moved, filepath.Join(t.TempDir(), "backup"))
	status, _ := s.get("/api/v1/backup")
	must.Do(os.Rename(moved, c.Settings.Data))
	if !strings.Contains(fmt.Sprint(err), "cannot put a snapshot of the twin in "+c.Settings.Data) || status != http.StatusInternalServerError {
		t.Errorf("the command says %v, and the API %d", err, status)
	}
}
