package client

import (
	"context"
	"fmt"
	"strings"
	"time"

	mqtt "github.com/eclipse/paho.mqtt.golang"

	"takt/internal/analysis/report"
	"takt/internal/base/wait"
	"takt/twin/plant"
	"takt/twin/reading"
)

// Watcher follows the revisions. Its functions are called one at a time.
type Watcher struct {
	// Site narrows it to one site's part; empty means the whole schedule.
	Site string
	// Revision gets the revision in force, and then each new one. Watching ends when it returns false.
	Revision func(*plant.Schedule) bool
	// Note is given changes of the connection.
	Note func(text string)
}

// silence is how long a watcher waits for a first revision before it says that there is none.
const silence = 5 * time.Second

// Run listens until ctx ends. It fails if the broker cannot be reached at first; after that it connects again by itself.
func (w Watcher) Run(ctx context.Context, broker *mqtt.ClientOptions) error {
	topic := reading.ScheduleTopic
	if w.Site != "" {
		topic = reading.SiteTopic(w.Site)
	}
	c, err := connect(ctx, broker, topic)
	if err != nil {
		return wait.UnlessEnded(ctx, err)
	}
	defer c.close()
	var last *plant.Schedule
	silent := time.After(silence)
	for {
		select {
		case <-ctx.Done():
			return nil
		case err := <-c.refused:
			return err
		case err := <-c.lost:
			w.Note(lostNote(err))
		case <-silent:
			w.Note(fmt.Sprintf("nothing on %s yet; check that takt serve runs with a plant, and any --site", topic))
		case m := <-c.inbox:
			s := w.revisionIn(m, last)
			if s == nil {
				continue
			}
			last, silent = s, nil
			if !w.Revision(s) {
				return nil
			}
		}
	}
}

// revisionIn returns the revision in a message, or nil if it holds none or the broker only repeats the last.
func (w Watcher) revisionIn(m mqtt.Message, last *plant.Schedule) *plant.Schedule {
	if len(m.Payload()) == 0 { // the topic was cleared
		return nil
	}
	s := &plant.Schedule{}
	if err := s.UnmarshalJSON(m.Payload()); err != nil {
		w.Note(fmt.Sprintf("%s holds no schedule: %q", m.Topic(), err))
		return nil
	}
	if last != nil && last.Revision == s.Revision && last.Now == s.Now {
		return nil
	}
	return s
}

// Describe returns a revision in words, under the plant time at which it was made.
func Describe(s *plant.Schedule) string {
	clock := s.Clock(s.Now)
	story := strings.TrimSuffix(report.Revision(s).String(), "\n")
	return clock + "  " + strings.ReplaceAll(story, "\n", "\n  ") + "\n"
}
