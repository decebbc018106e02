package plant

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"takt/twin/plant/internal/doc"
	"takt/twin/plant/internal/when"
)

// maxList bounds the lists that have no limit of their own.
const maxList = 2_000_000

// reader reads the parts that plant and schedule files share.
type reader struct {
	*doc.Decoder
	Timebase
}

var timebaseKeys = []string{"start", "timezone", "time_unit"}

// readTimebase reads the keys that all times depend on, wherever they stand, and rewinds.
func (r *reader) readTimebase() {
	if !r.IsObject() {
		return
	}
	lenient := r.Lenient
	r.Lenient = true
	var start string
	for key := range r.Object(timebaseKeys) {
		switch key {
		case "start":
			start = r.Text()
			if _, err := parseStart(start, time.UTC); err != nil {
				r.Failf("%v", err)
				start = time.Now().Format(time.RFC3339) // so that the other dates are judged too
			}
		case "timezone":
			var err error
			if r.Zone, err = when.Zone(strings.TrimSpace(r.Text())); err != nil {
				r.Failf("%v", err)
			}
		case "time_unit":
			if i := r.Choice(unitNames); i >= 0 {
				r.Unit = units[i]
			}
		}
	}
	if start != "" {
		r.Start, _ = parseStart(start, r.location())
	}
	r.Lenient = lenient
	r.Rewind()
}

func parseStart(text string, zone *time.Location) (time.Time, error) {
	start, err := when.Date(text, zone)
	if errors.Is(err, when.ErrNoDate) || err == nil && (start.Year() < 1900 || start.Year() > 9000) {
		err = fmt.Errorf("%s is not a date to start from; write it as in 2027-03-22T06:00:00+01:00", doc.Quote(text))
	}
	return start, err
}

// readList reads a list with item, which fills in one element. An empty list gives nil.
func readList[T any](r *reader, limit int, item func(*T)) []T {
	var list []T
	for i := range r.List(limit) {
		list = append(list, *new(T))
		item(&list[i])
	}
	return list
}

func (r *reader) texts() []string {
	return readList(r, maxList, func(s *string) { *s = r.Text() })
}

// spans reads a list of [from, to] pairs. An empty list gives an empty slice, not nil.
func (r *reader) spans(moment func() Time) []Span {
	spans := []Span{}
	for range r.List(maxList) {
		var ends [2]Time
		n, before := 0, len(r.Faults)
		if r.IsList() {
			for i := range r.List(maxList) {
				n++
				if i < 2 {
					ends[i] = moment()
				}
			}
		}
		if n != 2 {
			r.Failf("this is not a pair of moments; write the list as [[from, to], [from, to]]")
		}
		if len(r.Faults) > before {
			ends = [2]Time{}
		}
		spans = append(spans, Span{ends[0], ends[1]})
	}
	return spans
}
