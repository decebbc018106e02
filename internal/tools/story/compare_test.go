package story

import (
	"bytes"
	"os"
	"reflect"
	"testing"

	"takt/simulators"
	"takt/twin"
	"takt/twin/plant"
)

func shipped(t *testing.T, kind string) Trial {
	t.Helper()
	read := func(name string) *bytes.Reader {
		data, err := os.ReadFile("../../../configs/scenarios/" + name)
		if err != nil {
			t.Fatal(err)
		}
		return bytes.NewReader(data)
	}
	p, err := plant.Read(read(kind+".plant.yaml"), "plant.yaml")
	if err != nil {
		t.Fatal(err)
	}
	scenario, err := simulators.ReadScenario(read(kind+".yaml"), kind)
	if err != nil {
		t.Fatal(err)
	}
	return Trial{Plant: p, Scenario: &scenario, Stories: 2, Seed: 1, Iterations: 3}
}

func TestTheShippedScenariosPlayToTheEnd(t *testing.T) {
	for _, kind := range []string{"lines", "molds", "windows", "services", "workers", "molder"} {
		t.Run(kind, func(t *testing.T) {
			s, err := shipped(t, kind).story(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			s.Policy, s.Logged = Default, (&witness{t: t, replay: twin.New()}).see
			outcome, err := s.Run(t.Context())
			if err == nil {
				err = allDone(outcome)
			}
			if last := outcome.Twin.Schedule(); err != nil || len(outcome.Floor.Unplayed()) > 0 || last.Revision < 3 || len(last.Unscheduled) > 0 {
				t.Errorf("%v; unplayed are %+v; revision %d leaves out %v", err, outcome.Floor.Unplayed(), last.Revision, last.Unscheduled)
			}
		})
	}
}

func TestAComparisonCanBeRepeated(t *testing.T) {
	trial := shipped(t, "lines")
	first, err := trial.Compare(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if again, err := trial.Compare(t.Context()); err != nil || !reflect.DeepEqual(first, again) {
		t.Errorf("%+v, then %+v: %v", first, again, err)
	}
	if shift, repair := first.Of(ShiftOnly), first.Of(Default); shift.Moved != 0 || shift.Reached <= first.Planned || repair.Won <= 0 || repair.Moved == 0 {
		t.Errorf("breakdowns must cost time, and moves win some back: %+v", first)
	}
}
