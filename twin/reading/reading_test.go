package reading_test

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"takt/internal/core/planttest"
	"takt/solvers"
	"takt/twin/plant"
	"takt/twin/reading"
)

func FuzzTopic(f *testing.F) {
	for _, id := range []string{"press-1", "a/b c", "+#%*>", "50%25", "Prägung\u00a0\t\x00", "\xff", "."} {
		f.Add(id)
	}
	f.Fuzz(func(t *testing.T, id string) {
		if id == "" {
			return
		}
		want := reading.Address{Source: id, Kind: reading.Operation, ID: id, Operation: id}
		got, err := reading.ParseTopic(want.Topic())
		if err != nil || got != want || strings.ContainsAny(want.Topic(), " +#*>\t\x00") {
			t.Fatalf("%q has the topic %q, which reads as %+v: %v", id, want.Topic(), got, err)
		}
	})
}

func TestMoments(t *testing.T) {
	base := plant.Timebase{Start: time.Date(2027, 3, 22, 6, 0, 0, 0, time.UTC)}
	for _, form := range []string{`"2027-03-22T07:30:00.5+01:00"`, `"2027-03-22t06:30:00.5z"`, `1805697000.5`, `1805697000500`, `"1805697000500"`, `1805697000500000`, `1805697000500000000`} {
		r, err := reading.Parse(reading.Message{Topic: "takt/v1/in/a/machine/b", Payload: []byte(`{"state":"down","at":` + form + `,"until":` + form + `}`)}, base)
		if want := 30*plant.Minute + 500; err != nil || *r.At != want || *r.Until != want {
			t.Errorf("%s reads as %+v: %v", form, r, err)
		}
		order := `{"product":"p","release":30,"due":` + form + `,"pins":[{"operation":"o","machine":"m","start":` + form + `}]}`
		r, err = reading.Parse(reading.Message{Topic: "takt/v1/in/erp/order/b", Payload: []byte(order)}, base)
		if want := 30*plant.Minute + 500; err != nil || r.Order.Release != 30*plant.Minute || *r.Order.Due != want || *r.Order.Pins[0].Start != want {
			t.Errorf("%s reads as %+v: %v", order, r.Order, err)
		}
	}
}

func TestALocalTimeInTheRepeatedHourIsTheOneNearerToItsArrival(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	// The clocks go back at 01:00 UTC, so 02:30 is 30 minutes after this start, and 90 minutes after it.
	x := plant.NewIndex(&plant.Plant{Timebase: plant.Timebase{Start: time.Date(2027, 10, 31, 0, 0, 0, 0, time.UTC), Zone: berlin}})
	for _, c := range []struct {
		at            string
		arrival, want plant.Time
	}{
		{"2027-10-31 02:30", 31, 30}, {"2027-10-31T02:30:00", 91, 90}, {"2027-10-31 02:59", 61, 59}, {"2027-10-31 03:30", 91, 150},
		{"2027-10-31T02:30:00+02:00", 91, 30}, {"2027-10-31 02:30+01:00", 31, 90},
	} {
		m := reading.Message{Topic: "takt/v1/in/a/machine/b", Payload: []byte(`{"state":"up","at":"` + c.at + `"}`)}
		if r, err := reading.ParseFor(m, x, c.arrival*plant.Minute); err != nil || *r.At != c.want*plant.Minute {
			t.Errorf("%s that arrives in minute %d reads as %v, want minute %d: %v", c.at, c.arrival, r.At, c.want, err)
		}
	}
}

func TestPayloadsPastALimitAreRefused(t *testing.T) {
	for want, value := range map[string]string{
		"the limit is 262144": `"` + strings.Repeat("x", reading.MaxSize) + `"`,
		"nested more than 64": strings.Repeat("[", 70) + strings.Repeat("]", 70),
		"not text":            "\"\xff\"",
	} {
		_, err := reading.Parse(reading.Message{Topic: "takt/v1/in/a/machine/b", Payload: []byte(`{"values":{"v":` + value + `}}`)}, plant.Timebase{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestThePartsOfAScheduleHoldAllOfIt(t *testing.T) {
	for seed := range uint64(40) {
		p := planttest.Draw(seed, planttest.All)
		s, err := solvers.Solve(t.Context(), p, solvers.Options{})
		if err != nil {
			t.Fatal(err)
		}
		x, rows, legs := plant.NewIndex(p), 0, 0
		for _, sent := range reading.SitePlans(x, s) {
			var got reading.SitePlan
			data, _ := sent.MarshalJSON()
			if err := got.UnmarshalJSON(data); err != nil || got.Site != sent.Site || !reflect.DeepEqual(got.Floor, sent.Floor) {
				t.Fatalf("seed %d: %s comes back as %+v: %v", seed, data, got, err)
			}
			for _, r := range got.Schedule.Operations {
				if _, site := x.Machine(r.Machine); site.ID == got.Site {
					rows++
				}
			}
		}
		for _, m := range reading.MoldPlans(x, s, 0) {
			legs += len(m.Moves)
		}
		if rows != len(s.Operations) || legs != len(s.Moves) {
			t.Errorf("seed %d: the parts hold %d of %d rows and %d of %d moves", seed, rows, len(s.Operations), legs, len(s.Moves))
		}
		for i, m := range reading.MachinePlans(x, s, plant.Hour) {
			if len(m.Operations) > 5 || len(m.Operations) > 0 && m.Operations[0].End < 60 {
				t.Errorf("seed %d: after an hour machine %d is told %+v", seed, i, m)
			}
		}
	}
}
