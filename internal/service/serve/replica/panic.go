package replica

import (
	"cmp"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"

	"takt/twin"
	"takt/twin/reading"
)

// ErrBug says that an entry made the twin's rules panic, and was left out.
var ErrBug = errors.New("this hit a bug in takt and changed nothing; please report it, with takt's log")

// applyOne applies an entry, and outlasts a panic of the twin's rules: the entry stays in the log, so it would end every later start too.
// The twin goes back to what it was, and takes the entry again with the readings at fault turned into refusals.
// If that panics too, it takes only refusals, and the outcome says [ErrBug]. Every replica does the same, so they stay alike.
func (r *Replica) applyOne(e entry) (outcome, error) {
	result, cause := r.try(r.twin, e)
	if cause == nil {
		r.unsaved = append(r.unsaved, e)
		return outcome{result: result}, nil
	}
	r.log.Error().Uint64("position", e.position).Err(cause).Msg("bug: an entry of the log made the twin's rules panic")
	if err := r.rollBack(); err != nil {
		return outcome{}, err
	}
	for _, attempt := range []struct {
		entry entry
		err   error
	}{{r.withoutFaultyReadings(e), nil}, {onlyRefusals(e), ErrBug}} {
		if result, cause = r.try(r.twin, attempt.entry); cause == nil {
			r.unsaved = append(r.unsaved, attempt.entry)
			return outcome{result, attempt.err}, nil
		}
		if err := r.rollBack(); err != nil {
			return outcome{}, err
		}
	}
	return outcome{}, fmt.Errorf("a bug in takt keeps the twin from going on at entry %d of the log; please report it: %w", e.position, cause)
}

// try applies an entry, and turns a panic into an error. After one, t is of no more use.
func (r *Replica) try(t *twin.Twin, e entry) (result twin.Result, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v\n%s", cause, debug.Stack())
		}
	}()
	return r.rules(t, e.position, e.Entry), nil
}

// rollBack replaces the twin by the saved one, and applies again what was applied whole since.
func (r *Replica) rollBack() error {
	t, err := r.dir.Store.Load()
	if r.saved == 0 { // the file may hold a twin of another log, which the first save replaces
		t, err = twin.New(), nil
	}
	if err != nil {
		return err
	}
	for _, e := range r.unsaved {
		r.rules(t, e.position, e.Entry)
	}
	r.twin = t
	return nil
}

// withoutFaultyReadings tries an entry's readings one by one on a copy of the twin, and refuses those that panic.
func (r *Replica) withoutFaultyReadings(e entry) entry {
	e.Messages = slices.Clone(e.Messages)
	trial := r.twin.Clone()
	for i, m := range e.Messages {
		single := entry{Entry: twin.Entry{At: e.At, Start: e.Start, Messages: []reading.Message{m}}, position: e.position + uint64(i)}
		if _, cause := r.try(trial, single); cause != nil {
			e.Messages[i].Refusal = ErrBug.Error()
		}
	}
	return e
}

// onlyRefusals returns an entry that lists all of e as refused, and leaves even the twin's time as it is.
func onlyRefusals(e entry) entry {
	messages := slices.Clone(e.Messages)
	if e.Plant != nil || e.Orders != nil {
		messages = append(messages, reading.Message{Topic: "upload"})
	}
	for i := range messages {
		messages[i].Refusal = cmp.Or(messages[i].Refusal, ErrBug.Error())
	}
	e.Entry = twin.Entry{Messages: messages}
	return e
}
