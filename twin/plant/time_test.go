package plant_test

import (
	"slices"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"takt/twin/plant"
)

func base(t testing.TB, zone string) plant.Timebase {
	location, err := time.LoadLocation(zone)
	if err != nil {
		t.Fatal(err)
	}
	return plant.Timebase{Start: time.Date(2027, 3, 22, 6, 0, 0, 0, location), Zone: location}
}

func TestParseMoment(t *testing.T) {
	b := base(t, "Europe/Berlin")
	for want, texts := range map[string][]string{
		"2027-03-22T07:30:00+01:00": {"90", " 90.0", "9e1", "1h30m", "2027-03-22T06:30:00Z", "2027-03-22 07:30", "2027-03-22 12:00+0530", "2027-03-22 01:30 -05"},
		"2027-03-25T14:00:00+01:00": {"2027/3/25 14:00", "25.03.2027 14:00", "25/03/2027 2:00 PM", "3/25/2027 2pm", "Thu, 25 Mar 2027 14:00", "March 25th, 2027 14:00", "25-Mar-2027 14:00:00"},
		"2027-04-03T00:00:00+02:00": {"2027-04-03", "03.04.2027", "2027-04-02 24:00"},
		"2027-03-01T00:00:00+01:00": {"2027-03-01"},
		"2027-03-28T03:30:00+02:00": {"2027-03-28 02:30"}, // the clock skips it
		"2027-10-31T02:30:00+02:00": {"2027-10-31 02:30"}, // the clock shows it twice
	} {
		for _, text := range texts {
			if got, err := b.ParseMoment(text); err != nil || b.Date(got).Format(time.RFC3339) != want {
				t.Errorf("%q gives %v, %v; want %s", text, b.Date(got), err, want)
			}
		}
	}
	for text, want := range map[string]string{
		"03/04/2027": "write 2027-04-03 for 3 April, or 2027-03-04 for 4 March", "31/02/2027": "not a day", "2027-13-01": "not a day",
		"25/03/27": "no year of four digits", "06:00": "not a moment", "": "not a moment", "NaN": "not a moment", "-1": "negative",
		"2027-03-22 25:00": "not a time of day", "1800000000": "ten years",
	} {
		if _, err := b.ParseMoment(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v; want an error with %q", text, err, want)
		}
	}
}

func TestDurations(t *testing.T) {
	b := plant.Timebase{Unit: plant.Hour}
	for want, texts := range map[string][]string{
		"1h30m":  {"1.5", "1h30m", "1h 30m", "90 min", "1.5 Hours", "1:30", "01:30:00", "PT1H30M", "5400s"},
		"26h":    {"1d2h", "1 day, 2:00:00", "26:00", "P1DT2H"},
		"0.001s": {"1ms", "0.0000003"},
		"0s":     {"0", "-0"},
	} {
		for _, text := range texts {
			if got, err := b.ParseDuration(text); err != nil || got.String() != want {
				t.Errorf("%q gives %v, %v; want %s", text, got, err, want)
			}
		}
	}
	for _, text := range []string{"", "P", "h", "1,5", "0x10", "1_0", "inf", "-5m", "1 month", "1h30", "1e999", "99999d"} {
		if got, err := b.ParseDuration(text); err == nil {
			t.Errorf("%q gives %v and no error", text, got)
		}
	}
}

func TestClock(t *testing.T) {
	if got := base(t, "Europe/Berlin").Clock(210 * plant.Minute); got != "Mon 22 Mar 09:30" {
		t.Error(got)
	}
	if got := (plant.Timebase{}).Clock(210 * plant.Minute); got != "minute 210" {
		t.Error(got)
	}
}

// TestShifts holds the quick expansion of a calendar against the date of each shift, over ten years.
func TestShifts(t *testing.T) {
	c := plant.Calendar{ID: "c", Holidays: []string{"2028-12-31", "2027-03-26"}, Shifts: []plant.Shift{
		{Days: []time.Weekday{time.Saturday, time.Sunday}, From: 22 * plant.Hour, To: 6 * plant.Hour},
		{Days: []time.Weekday{time.Friday, time.Sunday}, From: 6 * plant.Hour, To: 14 * plant.Hour},
	}}
	for _, zone := range []string{"UTC", "Europe/Berlin", "America/New_York", "Australia/Lord_Howe", "Asia/Kolkata"} {
		b := base(t, zone)
		var want []plant.Span
		for day := 21; day < 21+3650; day++ {
			at := func(day int, clock plant.Time) time.Time {
				return time.Date(2027, 3, day, int(clock/plant.Hour), 0, 0, 0, b.Zone)
			}
			for _, s := range c.Shifts {
				from, to := at(day, s.From), at(day, s.To)
				if s.To <= s.From {
					to = at(day+1, s.To)
				}
				if slices.Contains(s.Days, from.Weekday()) && !slices.Contains(c.Holidays, from.Format(time.DateOnly)) {
					want = append(want, plant.Span{From: b.Moment(from), To: b.Moment(to)})
				}
			}
		}
		want = plant.MergeSpans(want)
		got := plant.NewIndex(&plant.Plant{Timebase: b, Calendars: []plant.Calendar{c}}).Shifts("c")
		if n := len(want) - 1; len(got) < n || !slices.Equal(got[:n], want[:n]) {
			t.Errorf("%s: the shifts differ", zone)
		}
	}
}

func TestMergeSpans(t *testing.T) {
	spans := []plant.Span{{From: 5, To: 6}, {From: 0, To: 2}, {From: 2, To: 3}, {From: 1, To: 2}}
	if got := plant.MergeSpans(spans); !slices.Equal(got, []plant.Span{{From: 0, To: 3}, {From: 5, To: 6}}) || spans[0].From != 5 {
		t.Errorf("got %v, and left %v", got, spans)
	}
	if plant.MergeSpans(nil) != nil || plant.MergeSpans([]plant.Span{}) == nil {
		t.Error("always and never are mixed up")
	}
}

func TestSpansAndGapsWithin(t *testing.T) {
	type spans = []plant.Span
	merged := spans{{From: 2, To: 4}, {From: 6, To: 9}}
	for _, c := range []struct {
		within       plant.Span
		inside, gaps spans
	}{
		{plant.Span{From: 0, To: 10}, merged, spans{{From: 0, To: 2}, {From: 4, To: 6}, {From: 9, To: 10}}},
		{plant.Span{From: 3, To: 7}, spans{{From: 3, To: 4}, {From: 6, To: 7}}, spans{{From: 4, To: 6}}},
		{plant.Span{From: 4, To: 6}, nil, spans{{From: 4, To: 6}}},
		{plant.Span{From: 7, To: 8}, spans{{From: 7, To: 8}}, nil},
		{plant.Span{From: 3, To: 3}, nil, nil},
	} {
		inside, gaps := plant.SpansWithin(merged, c.within), plant.GapsWithin(merged, c.within)
		if !slices.Equal(inside, c.inside) || !slices.Equal(gaps, c.gaps) {
			t.Errorf("within %v lie %v, with the gaps %v; want %v and %v", c.within, inside, gaps, c.inside, c.gaps)
		}
	}
}

func FuzzParseMoment(f *testing.F) {
	for _, text := range []string{"90", "1h 30m", "Thu, 25 Mar 2027 2:00 pm +01:00", "25.03.2027", "P1DT2H"} {
		f.Add(text)
	}
	b := base(f, "Europe/Berlin")
	f.Fuzz(func(t *testing.T, text string) {
		if got, err := b.ParseMoment(text); err == nil && (got > plant.MaxTime || got < -plant.MaxTime) {
			t.Errorf("%q gives the moment %v", text, got)
		}
		if got, err := b.ParseDuration(text); err == nil {
			if back, err := b.ParseDuration(got.String()); err != nil || back != got {
				t.Errorf("%q gives %v, which reads back as %v, %v", text, got, back, err)
			}
		}
	})
}
