package twin

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"takt/twin/plant"
	"takt/twin/reading"
)

// Upload says how an entry's plant or orders are to be taken.
type Upload struct {
	// Replace closes the open orders that earlier files brought and the entry's Orders lack. A plant always does.
	Replace bool `json:"replace,omitempty"`
	// AsOf is when the file's progress, open quantities and stock held. Zero means the file's start if that is later than the twin's, and else now.
	AsOf time.Time `json:"as_of,omitzero"`
	// Afresh forgets all that has happened, and takes the plant as a first one.
	Afresh bool `json:"afresh,omitempty"`
	// KeepStart takes a plant that starts before the twin does, which is otherwise refused as a conflict.
	KeepStart bool `json:"keep_start,omitempty"`
	// Profiles are remembered for [Twin.Profiles] unless the upload is refused.
	Profiles map[string][]byte `json:"profiles,omitempty"`
}

// UploadResult is what a file changed in the order book. No list is nil.
type UploadResult struct {
	// Ids of orders.
	Added    []string `json:"added"`
	Changed  []string `json:"changed"`
	Removed  []string `json:"removed"`
	Finished []string `json:"finished,omitempty"` // no longer listed, and done: they go to the history
	// Details say what changed of each changed order, such as "quantity 40 → 60".
	Details map[string]string `json:"details,omitempty"`

	Counted  []string `json:"counted,omitempty"`  // items whose stock changed
	Receipts []string `json:"receipts,omitempty"` // that were added, changed or dropped

	// Sentences.
	Skipped  []string `json:"skipped"` // what the file says and the twin does not take
	Warnings []string `json:"warnings"`
}

// Profiles returns the spreadsheet profiles that uploads brought, each under the key of its set of headers.
func (t *Twin) Profiles() map[string][]byte { return maps.Clone(t.profiles) }

// upload takes a file whole, or refuses it and changes nothing.
func (t *Twin) upload(topic string, u Upload, take func(trial *Twin) error) {
	trial := t.Clone()
	trial.applying, trial.unsaved, trial.seen = t.applying, t.unsaved, t.seen // a file sees no readings
	trial.dirty, trial.archived = maps.Clone(t.dirty), slices.Clip(t.archived)
	trial.result.Upload = cmp.Or(t.result.Upload, &UploadResult{
		Added: []string{}, Changed: []string{}, Removed: []string{}, Details: map[string]string{}, Skipped: []string{}, Warnings: []string{},
	})
	was := t.Ledger(t.now)
	if err := take(trial); err != nil {
		t.refuse(-1, reading.Message{Topic: topic}, err)
		return
	}
	trial.carryBooks(was, trial.archived[len(t.archived):])
	*t = *trial
	t.actOnUpload(topic)
	if len(u.Profiles) > 0 {
		profiles := maps.Clone(u.Profiles)
		for _, key := range slices.Sorted(maps.Keys(t.profiles)) {
			if profiles[key] == nil && len(profiles) < keptProfiles {
				profiles[key] = t.profiles[key]
			}
		}
		t.profiles = profiles
		t.touch(profilesKey)
	}
}

// keptProfiles bounds the profiles that a twin remembers.
const keptProfiles = 200

// takePlant takes a whole plant. Unless it is the first, what has happened is kept.
func (t *Twin) takePlant(e Entry) error {
	name := cmp.Or(e.Plant.Name, "plant")
	if t.given == nil || e.Upload.Afresh {
		p, text := *e.Plant, "the plant is loaded"
		if t.given != nil {
			text = "takt starts afresh with this plant"
			if p.Start.IsZero() {
				p.Start = t.timebase().Date(t.now)
			}
			t.forgetAll()
		}
		t.takeFirst(&p)
		t.raise(EventPlant, name, t.now, "%s", text)
		return nil
	}
	start := t.timebase().Start
	if !t.firstStart.IsZero() {
		start = t.firstStart
	}
	if !e.Plant.Start.IsZero() && e.Plant.Start.Before(start) && !e.Upload.KeepStart && !t.legacy {
		return conflictf("the plant starts on %s, before the twin does on %s; "+
			"start afresh, which forgets all that has happened, or keep the twin's start",
			e.Plant.Start.Format(dateAndTime), start.In(e.Plant.Start.Location()).Format(dateAndTime))
	}
	p := t.rebase(*e.Plant)
	if err := t.checkMachines(p); err != nil {
		return err
	}
	return t.takeFile(p, t.asOf(e.Upload, e.Plant.Start), true, EventPlant, name, "the plant has changed")
}

const dateAndTime = "2006-01-02 15:04"

// asOf returns the moment of which a file with a start speaks. The readings clock moves on to it.
func (t *Twin) asOf(u Upload, start time.Time) plant.Time {
	date := u.AsOf
	if date.IsZero() && !start.After(t.timebase().Start) {
		return t.now
	} else if date.IsZero() {
		date = start
	}
	at := max(t.timebase().Moment(date), 0)
	if t.settings.ReadingsClock && !t.legacy && at < plant.MaxTime && at <= max(t.now, t.plan().end())+maxLeap {
		t.now = max(t.now, at)
	}
	if at > t.now+maxAhead {
		t.note("the file is as of %s, which lies ahead of takt's clock; it counts as of now, %s",
			t.timebase().Date(at).Format(dateAndTime), t.timebase().Date(t.now).Format(dateAndTime))
	}
	return min(at, t.now)
}

// listSupplies lists the stock and the receipts that a merge changed.
func (m *merge) listSupplies() {
	r, was, is := m.result.Upload, m.before, m.Plant()
	r.Counted = changedIDs(was.Items, is.Items, func(i plant.Item) (string, any) { return i.ID, stock{i.Site, count{i.Stock, i.CountedAt}} })
	r.Receipts = changedIDs(was.Receipts, is.Receipts, func(r plant.Receipt) (string, any) {
		return r.ID, [4]any{r.Item, r.Quantity, r.Arrives, r.Site}
	})
}

// summary says in words what a merge changed.
func (m *merge) summary() string {
	r := m.result.Upload
	list := func(verb string, ids []string) string {
		const named = 3
		switch {
		case len(ids) == 0:
			return ""
		case len(ids) > named:
			return fmt.Sprintf("%s %s and %d more", verb, strings.Join(ids[:named], ", "), len(ids)-named)
		}
		return verb + " " + strings.Join(ids, ", ")
	}
	var warnings string
	if n := len(r.Warnings); n == 1 {
		warnings = r.Warnings[0]
	} else if n > 1 {
		warnings = fmt.Sprintf("%d warnings, the first: %s", n, r.Warnings[0])
	}
	changes := joinWords("; ", list("it adds", r.Added), list("it changes", r.Changed), list("it closes", r.Removed),
		list("it drops the finished", r.Finished), list("it counts", r.Counted), list("it changes the receipts", r.Receipts))
	if changes == "" && !m.whole {
		changes = "it changes no order, stock or receipt"
	}
	return joinWords("; ", changes, warnings)
}

// changedIDs returns the ids of the things that only one of two lists has, in order. Split gives a thing's id and a comparable value.
func changedIDs[T any](was, is []T, split func(T) (string, any)) (ids []string) {
	type thing struct {
		id    string
		value any
	}
	balance := map[thing]int{}
	for side, list := range [][]T{was, is} {
		for _, item := range list {
			id, value := split(item)
			balance[thing{id, value}] += 2*side - 1
		}
	}
	for thing, n := range balance {
		if n != 0 {
			ids = append(ids, thing.id)
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// joinWords joins the texts that are not empty.
func joinWords(separator string, texts ...string) string {
	return strings.Join(slices.DeleteFunc(texts, func(text string) bool { return text == "" }), separator)
}
