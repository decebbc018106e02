package api

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"sync"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"takt/internal/service/auth"
	"takt/twin"
	"takt/twin/plant"
)

const (
	maxListeners = 1000
	backlog      = 256 // entries of the log that a listener may fall behind before it is dropped
	heartbeat    = time.Second
	writeTime    = 10 * time.Second
)

// listeners are the clients of the event stream.
type listeners struct {
	mu     sync.Mutex
	all    map[chan twin.Result]bool
	closed bool
}

// join returns a channel that is closed when the listener is dropped, or nil when there is no room.
func (l *listeners) join() chan twin.Result {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.closed || len(l.all) == maxListeners {
		return nil
	}
	if l.all == nil {
		l.all = map[chan twin.Result]bool{}
	}
	results := make(chan twin.Result, backlog)
	l.all[results] = true
	return results
}

func (l *listeners) leave(results chan twin.Result) {
	l.mu.Lock()
	defer l.mu.Unlock()
	delete(l.all, results)
}

// Announce tells the clients of the event stream what an entry of the log did, and logs who did it. It never blocks:
// a client that has fallen too far behind is dropped, and catches up when it connects again.
func (s *Server) Announce(r twin.Result) {
	for _, a := range r.Actions {
		s.options.Log.Info().Str("user", a.By).Str("subject", a.Subject).Msg(a.Text)
	}
	if len(r.Events) == 0 && len(r.Refusals) == 0 && r.Schedule == nil {
		return
	}
	l := &s.listeners
	l.mu.Lock()
	defer l.mu.Unlock()
	for results := range l.all {
		select {
		case results <- r:
		default:
			close(results)
			delete(l.all, results)
			s.options.Log.Warn().Msg("dropped a client of the event stream that does not keep up")
		}
	}
}

// Close ends the event streams, which would otherwise hold up the shutdown of an [http.Server].
func (s *Server) Close() {
	l := &s.listeners
	l.mu.Lock()
	defer l.mu.Unlock()
	for results := range l.all {
		close(results)
	}
	l.all, l.closed = nil, true
}

func (s *Server) routeEvents() {
	huma.Register(s.api, huma.Operation{
		OperationID: "follow-events", Method: http.MethodGet, Path: "/api/v1/events", Tags: []string{tagTwin},
		Summary:     "Events, revisions and refused readings as they happen",
		Description: "Server-sent events. A stream opens with a status and the revision in force, and repeats the status each second.",
		Responses: s.streamResponses(map[string]any{
			"status": Status{}, "event": twin.Event{}, "revision": Head{}, "refusal": twin.Refusal{},
		}),
	}, func(context.Context, *struct{}) (*huma.StreamResponse, error) {
		results := s.listeners.join()
		if results == nil {
			return nil, huma.Error503ServiceUnavailable("takt takes no more clients of the event stream now")
		}
		return &huma.StreamResponse{Body: func(ctx huma.Context) {
			defer s.listeners.leave(results)
			_, w := humago.Unwrap(ctx)
			s.stream(ctx.Context(), w, results)
		}}, nil
	})
}

// stream writes events until the client goes, is dropped, takes nothing for writeTime, or must log in again.
func (s *Server) stream(ctx context.Context, w http.ResponseWriter, results <-chan twin.Result) {
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("X-Accel-Buffering", "no") // for a proxy in front
	control := http.NewResponseController(w)
	_ = control.SetReadDeadline(time.Time{})
	caller := auth.From(ctx)
	beat := time.NewTicker(heartbeat)
	defer beat.Stop()

	fmt.Fprint(w, "retry: 1000\n\n")
	send(w, "status", s.status(ctx))
	var schedule *plant.Schedule
	s.backend.Read(func(t *twin.Twin, _ plant.Time) { schedule = t.Schedule() })
	sendResult(w, twin.Result{Schedule: schedule})
	for control.Flush() == nil {
		_ = control.SetWriteDeadline(time.Now().Add(heartbeat + writeTime))
		select {
		case <-ctx.Done():
			return
		case <-beat.C:
			if caller.Ended() {
				return
			}
			send(w, "status", s.status(ctx))
		case r, open := <-results:
			if !open || caller.Ended() {
				return
			}
			sendResult(w, r)
		}
	}
}

func sendResult(w io.Writer, r twin.Result) {
	for _, event := range r.Events {
		send(w, "event", event)
	}
	for _, refusal := range r.Refusals {
		send(w, "refusal", refusal)
	}
	if r.Schedule != nil {
		send(w, "revision", headOf(r.Schedule))
	}
}

// send writes one event. JSON holds no line break, so users' text cannot end it early. The next flush reports a failed write.
func send(w io.Writer, name string, data any) {
	if text, err := json.Marshal(data); err == nil {
		fmt.Fprintf(w, "event: %s\ndata: %s\n\n", name, text)
	}
}
