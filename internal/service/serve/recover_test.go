package serve

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"takt/internal/analysis/lookback"
	"takt/internal/base/must"
	"takt/internal/core/planttest"
	"takt/internal/service/serve/datadir"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

// state is what must outlast a restart.
func (s served) state() string {
	lookingBack := must.Get(json.Marshal(must.Get(lookback.Answer(lookback.LedgerOf(s.Read), lookback.Question{}))))
	return fmt.Sprintf("%s\n%s\n%s", must.Get(json.Marshal(s.view())), must.Get(s.schedule().MarshalJSON()), lookingBack)
}

// goesOn starts a service, and requires that it is where it was and can make the next revision.
func goesOn(t *testing.T, c Config, state string) served {
	t.Helper()
	s := ready(t, c)
	if got := s.state(); got != state {
		t.Fatalf("the twin is\n%s\nand was\n%s", got, state)
	}
	before, d := s.schedule(), s.device()
	d.await(reading.ScheduleTopic, fmt.Sprintf(`"revision":%d`, before.Revision))
	s.breakPress(20 + before.Revision)
	d.await(reading.ScheduleTopic, fmt.Sprintf(`"revision":%d`, before.Revision+1))
	return s
}

func TestItGoesOnWhereItWas(t *testing.T) {
	twinPath := func(dir string) string { return filepath.Join(dir, datadir.TwinFile) }
	for name, mishap := range map[string]func(dir, older string){
		"clean stop":   func(string, string) {},
		"twin missing": func(dir, _ string) { must.Do(os.Remove(twinPath(dir))) },
		"twin damaged": func(dir, _ string) {
			data := must.Get(os.ReadFile(twinPath(dir)))
			must.Do(os.WriteFile(twinPath(dir), bytes.ReplaceAll(data, []byte("press"), []byte("prest")), 0o600))
		},
		"twin cut short": func(dir, _ string) { must.Do(os.Truncate(twinPath(dir), 5000)) },
		"twin behind":    func(dir, older string) { must.Do(os.Rename(twinPath(older), twinPath(dir))) },
		"log missing":    func(dir, _ string) { must.Do(os.RemoveAll(filepath.Join(dir, "broker"))) },
		"log behind": func(dir, older string) {
			must.Do(os.RemoveAll(filepath.Join(dir, "broker")))
			must.Do(os.Rename(filepath.Join(older, "broker"), filepath.Join(dir, "broker")))
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c, older := testConfig(t), t.TempDir()
			ready(t, c).stop()
			must.Do(os.CopyFS(older, os.DirFS(c.Settings.Data)))
			c.Plant = nil
			s := ready(t, c)
			s.breakPress(5)
			s.stop()

			mishap(c.Settings.Data, older)
			s = goesOn(t, c, s.state())
			s.stop()
			must.Do(os.Remove(twinPath(c.Settings.Data))) // the snapshot and the log must still lead to the twin
			goesOn(t, c, s.state())
		})
	}
}

func TestTheLogLevelsOffAndStillRebuildsTheTwin(t *testing.T) {
	c := testConfig(t)
	c.Settings.RetentionAge = 100 * time.Millisecond
	s := ready(t, c)
	for i := range 200 {
		s.post(press1, fmt.Sprintf(`{"values":{"strokes":%d}}`, i))
	}
	eventually(t, "an empty log", func() bool { return must.Get(s.journal.Extent(t.Context())).Bytes == 0 })
	s.breakPress(5) // it follows a revision that is trimmed away
	s.stop()
	must.Do(os.Remove(filepath.Join(c.Settings.Data, datadir.TwinFile)))
	goesOn(t, c, s.state())
}

func TestOnlyAChangedPlantFileReplacesThePlant(t *testing.T) {
	// With a calendar and no start, each reading of the file gives it another start.
	undated := strings.Replace(shop, "start: 2027-03-22T06:00:00Z", `calendars: [{id: days, shifts: [{days: [mon], from: "06:00", to: "14:00"}]}]`, 1)
	c, loaded := testConfig(t), time.Now().Truncate(time.Second)
	serveFile := func(text string) served {
		c.Reread = func(start time.Time) (*plant.Plant, error) {
			return plant.ReadAt(strings.NewReader(text), "plant.yaml", start)
		}
		loaded = loaded.Add(time.Hour)
		c.Plant = must.Get(c.Reread(loaded))
		return ready(t, c)
	}
	orders := func(s served) (ids string) {
		s.Read(func(t *twin.Twin, _ plant.Time) {
			for _, o := range t.Plant().Orders {
				ids += o.ID
			}
		})
		s.stop()
		return ids
	}
	s := serveFile(undated)
	must.Do(s.ReplacePlant(t.Context(), planttest.Read(shop+"  - {id: F, product: cap}\n")))
	s.stop()
	if got := orders(serveFile(undated)); got != "ABCDEF" {
		t.Errorf("an unchanged file left the orders %s", got)
	}
	if got := orders(serveFile(undated + "  - {id: G, product: cap}\n")); got != "ABCDEG" {
		t.Errorf("a changed file left the orders %s", got)
	}
}

func TestAPlantFileThatTheTwinRefusesEndsTheStartWithTheCure(t *testing.T) {
	c := testConfig(t)
	ready(t, c).stop()
	c.Plant = planttest.Read(strings.Replace(shop, "2027", "2026", 1))
	if err := must.Get(Start(t.Context(), c)).Wait(); !strings.Contains(fmt.Sprint(err), "--data") {
		t.Errorf("it ends with %v", err)
	}
}

func TestBackupAndRestore(t *testing.T) {
	c, dir := testConfig(t), t.TempDir()
	s := ready(t, c)
	s.breakPress(5)
	s.post(press1, `{"values":{"oil":3}}`)
	state := s.state()
	must.Do(datadir.Backup(t.Context(), c.Settings.Data, filepath.Join(dir, "serving")))
	s.stop()
	must.Do(datadir.Backup(t.Context(), c.Settings.Data, filepath.Join(dir, "stopped")))

	for _, name := range []string{"serving", "stopped"} {
		c.Settings.Data = filepath.Join(dir, name+"-restored")
		if got := must.Get(datadir.Restore(filepath.Join(dir, name), c.Settings.Data)); got.Revision != 2 || got.Readings != 2 {
			t.Errorf("%s: restored %+v", name, got)
		}
		goesOn(t, c, state).stop()
	}
	if _, err := datadir.Restore(filepath.Join(dir, "stopped"), c.Settings.Data); err == nil || !strings.Contains(err.Error(), "not empty") {
		t.Errorf("restoring over a twin: got %v", err)
	}
	whole, empty := must.Get(os.ReadFile(filepath.Join(dir, "stopped"))), t.TempDir()
	for _, size := range []int{0, 40, len(whole) / 2, len(whole) - 1} {
		must.Do(os.WriteFile(filepath.Join(dir, "cut"), whole[:size], 0o600))
		if _, err := datadir.Restore(filepath.Join(dir, "cut"), empty); err == nil || len(must.Get(os.ReadDir(empty))) > 0 {
			t.Errorf("a backup cut to %d bytes: got %v, and files %v", size, err, must.Get(os.ReadDir(empty)))
		}
	}
}

func TestANewerFolderIsLeftAlone(t *testing.T) {
	c := testConfig(t)
	must.Do(os.WriteFile(filepath.Join(c.Settings.Data, datadir.ManifestFile), fmt.Appendf(nil, `{"format":%d}`, datadir.Format+1), 0o600))
	if _, err := Start(t.Context(), c); err == nil || !strings.Contains(err.Error(), "newer takt") || len(must.Get(os.ReadDir(c.Settings.Data))) != 1 {
		t.Errorf("got %v", err)
	}
}

func TestASearchThatAStopCutShortIsRunAtTheNextStart(t *testing.T) {
	c := testConfig(t)
	s := ready(t, c)
	s.breakPress(5)
	s.stop()

	c.Settings.SolveTime = 50 * time.Millisecond
	s = ready(t, c)
	eventually(t, "a reorder", func() bool { return s.schedule().Revision == 3 })
	if got := s.schedule(); got.Moved == 0 || !strings.Contains(got.Reason, "press-1 is down") {
		t.Errorf("revision 3 moves %d operations, since %s", got.Moved, got.Reason)
	}
}
