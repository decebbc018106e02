package serve

import (
	"archive/zip"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"takt/internal/base/must"
	"takt/internal/service/serve/datadir"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

var makeFixture = flag.Bool("make-fixture", false, "write the data folder of the present format into testdata; never replace a released one")

func writeFixture(t *testing.T) {
	c := testConfig(t)
	s := ready(t, c)
	s.post("takt/v1/in/erp/order/F", `{"product":"cap","due":600}`)
	must.Do(s.replica.SaveSnapshot(t.Context()))
	d := s.device()
	finish(d.Publish("takt/v1/in/south/machine/oven", 1, false, `{"values":{"heat":200}}`))
	finish(d.Publish("takt/v1/in/fleet/mold/tray", 1, false, `{"site":"south"}`))
	finish(d.Publish("takt/v1/in/north/operation/A/form", 1, false, `{"state":"started"}`))
	finish(d.Publish("takt/v1/in/north/machine/press-9", 1, false, "down"))
	eventually(t, "the readings", func() bool { return s.view().Readings.Rejected == 1 })
	s.breakPress(5)
	s.stop()
	must.Do(datadir.Backup(t.Context(), c.Settings.Data, fmt.Sprintf("testdata/format-%d.tar.gz", datadir.Format)))
	file := must.Get(os.Create(fmt.Sprintf("testdata/format-%d.zip", datadir.Format)))
	archive := zip.NewWriter(file)
	must.Do(errors.Join(archive.AddFS(os.DirFS(c.Settings.Data)), archive.Close(), file.Close()))
}

// Every takt must open the data folder of every earlier format: from the twin's file, and from the snapshot and the log.
// It must restore a backup of that folder too.
func TestOlderDataFoldersOpen(t *testing.T) {
	if *makeFixture {
		writeFixture(t)
	}
	for format := 1; format <= datadir.Format; format++ {
		for _, missing := range []string{"nothing", datadir.TwinFile, "broker", "all but a backup"} {
			t.Run(fmt.Sprint("format ", format, " without ", missing), func(t *testing.T) {
				t.Parallel()
				c := testConfig(t)
				c.Plant = nil
				if missing == "all but a backup" {
					must.Get(datadir.Restore(fmt.Sprintf("testdata/format-%d.tar.gz", format), c.Settings.Data))
				} else {
					archive := must.Get(zip.OpenReader(fmt.Sprintf("testdata/format-%d.zip", format)))
					defer archive.Close()
					must.Do(os.CopyFS(c.Settings.Data, archive))
					must.Do(os.RemoveAll(filepath.Join(c.Settings.Data, missing)))
				}

				s := ready(t, c)
				v, schedule := s.view(), s.schedule()
				if v.Readings != (twin.Counts{Applied: 5, Rejected: 1}) || v.Machines[0].State != reading.Down || string(v.Machines[2].Values["heat"]) != "200" {
					t.Errorf("the twin is %+v", v)
				}
				if len(schedule.Orders) != 6 || len(schedule.Downtimes) != 1 || schedule.Downtimes[0].From != 5*plant.Minute {
					t.Errorf("the schedule is %s", must.Get(schedule.MarshalJSON()))
				}
				if first := must.Get(s.Revision(1)); first == nil || first.KPIs.Makespan != 120 {
					t.Errorf("the first revision is %+v", first)
				}
				s.breakPress(6)
				if _, back := s.get("/api/v1/looking-back"); !strings.Contains(back, `"reason":"no reason given","count":1,"time":1,`) {
					t.Errorf("looking back lacks the minute for which the press has been down: %s", back)
				}
				s.stop()
				goesOn(t, c, s.state()) // from a folder that now holds both formats
			})
		}
	}
}
