package serve

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"takt/internal/base/must"
	"takt/twin/reading"
)

// usedFolder returns a data folder with a snapshot, entries after it, and a reading that waits in the broker's queue: the oven is down.
func usedFolder(t *testing.T) string {
	c := testConfig(t)
	s := ready(t, c)
	s.breakPress(5)
	must.Do(s.replica.SaveSnapshot(t.Context()))
	s.breakPress(6)
	s.stop()

	c.Settings.Intake.Sources = []string{noSources}
	s = ready(t, c)
	s.device().send(oven, "down")
	s.stop()
	return c.Settings.Data
}

func filesOf(folder string) (files []string) {
	must.Do(fs.WalkDir(os.DirFS(folder), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			files = append(files, path)
		}
		return err
	}))
	return files
}

// With any one file damaged takt works on from the same twin, or else ends and names the place. It is never ready and deaf.
func TestEachFileOfADataFolderDamagedInTurn(t *testing.T) {
	sound := usedFolder(t)
	for _, file := range filesOf(sound) {
		content := must.Get(os.ReadFile(filepath.Join(sound, file)))
		if len(content) == 0 {
			continue
		}
		half := len(content) / 2
		for name, damaged := range map[string][]byte{
			"empty":       nil,
			"overwritten": append(bytes.Clone(content[:half/2]), append(bytes.Repeat([]byte{0xa5}, half), content[half/2+half:]...)...),
		} {
			t.Run(name+" "+strings.TrimPrefix(file, "broker/jetstream/"), func(t *testing.T) {
				t.Parallel()
				c := testConfig(t)
				c.Plant, c.Log = nil, zerolog.Nop()
				must.Do(os.CopyFS(c.Settings.Data, os.DirFS(sound)))
				must.Do(os.WriteFile(filepath.Join(c.Settings.Data, file), damaged, 0o600))
				// The waiting reading may be lost with its own bytes, or with the record of whom it waits for.
				mayLose := regexp.MustCompile(`\$MQTT_(msgs|sess)/(obs/|msgs/.*blk)|client-id`).MatchString(file)
				if err := worksOn(t, c, mayLose); err != nil && !strings.Contains(err.Error(), c.Settings.Data) {
					t.Errorf("it ends without naming the place: %v", err)
				} else if err != nil {
					t.Log(err)
				}
			})
		}
	}
}

// worksOn returns why the service of a used folder ends. If it does not, it must have the twin, and answer a breakdown.
func worksOn(t *testing.T, c Config, mayLose bool) error {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	service, err := Start(ctx, c)
	if err != nil {
		return err
	}
	defer func() {
		cancel()
		_ = service.Wait()
	}()
	for deadline := time.Now().Add(time.Minute); service.Ready() != nil; time.Sleep(5 * time.Millisecond) {
		select {
		case <-service.done:
			return errors.Join(errors.New("it ended"), service.Wait())
		default:
		}
		if time.Now().After(deadline) {
			t.Fatalf("it stays unready: %v", service.Ready())
		}
	}
	s := served{Service: service, t: t}
	if s.schedule().Revision < 3 || s.machine("press-1").State != reading.Down {
		t.Fatalf("it is ready with revision %d and %+v", s.schedule().Revision, s.machine("press-1"))
	}
	d := s.device()
	d.send(press2, "down")
	d.await(reading.ScheduleTopic, `"machine":"press-2","from"`)
	if !mayLose && s.machine("oven").State != reading.Down {
		t.Error("the reading that waited in the broker's queue is lost")
	}
	return nil
}
