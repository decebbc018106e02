package when

import (
	"testing"
	"time"
)

func TestDateOnALocalClock(t *testing.T) {
	berlin, err := Zone("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]string{
		"Mon, 22nd March 2027 2:30 PM": "2027-03-22T13:30:00Z",
		"Mar 22, 2027":                 "2027-03-21T23:00:00Z",
		"2027-03-22 06:00 -03:30":      "2027-03-22T09:30:00Z",
		"2027-03-22 06:00 UTC":         "2027-03-22T06:00:00Z",
		"28.03.2027 02:30":             "2027-03-28T01:30:00Z", // skipped by summer time
		"31.10.2027 02:30":             "2027-10-31T00:30:00Z", // shown twice
		"2028-12-31 12:00":             "2028-12-31T11:00:00Z",
		"03/04/2027":                   "",
		"22.03.27":                     "",
		"2027-03-22 06:00 +25":         "",
	} {
		got, err := Date(text, berlin)
		if (err != nil) != (want == "") || err == nil && got.UTC().Format(time.RFC3339) != want {
			t.Errorf("%s: got %v, %v; want %q", text, got.UTC(), err, want)
		}
	}
}

func TestTimeOfDay(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"6:05": 6*time.Hour + 5*time.Minute, "24:00": 24 * time.Hour, "00:00:01,5": 1500 * time.Millisecond,
		"12 am": 0, "12 pm": 12 * time.Hour, "1:00PM": 13 * time.Hour,
	} {
		if got, err := TimeOfDay(text); got != want || err != nil {
			t.Errorf("%s: got %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "6", "6:60", "24:01", "0 am", "13 pm"} {
		if got, err := TimeOfDay(text); err == nil {
			t.Errorf("%q is read as %v", text, got)
		}
	}
}

func TestDuration(t *testing.T) {
	for text, want := range map[string]float64{
		"1h30m": 90 * minute, "2 days, 1:30": 49.5 * hour, "P1DT1.5H": 25.5 * hour, "5 ms": 5, "-1 Week": -168 * hour,
	} {
		if got, ok := Duration(text); got != want || !ok {
			t.Errorf("%s: got %v, %v; want %v", text, got, ok, want)
		}
	}
	for _, text := range []string{"", "-", "P", "90", "1h30", "1 month", "P1M", "1:60"} {
		if got, ok := Duration(text); ok {
			t.Errorf("%q is read as %v", text, got)
		}
	}
}
