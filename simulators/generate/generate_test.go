package generate_test

import (
	"reflect"
	"strings"
	"testing"

	"takt/simulators/generate"
	"takt/twin/plant"
)

func draw(t *testing.T, kind string, o generate.Options) *plant.Plant {
	t.Helper()
	p, err := generate.Plant(kind, o)
	if err == nil {
		err = p.Validate()
	}
	if err != nil {
		t.Fatalf("%s %+v: %v", kind, o, err)
	}
	return p
}

func TestASeedGivesOneSoundPlant(t *testing.T) {
	for _, kind := range generate.Kinds() {
		for _, o := range []generate.Options{{}, {Orders: 1, Sites: 1}, {Orders: 70, Sites: 9}} {
			p := draw(t, kind, o)
			if o.Orders != 0 && (len(p.Orders) != o.Orders || len(p.Sites) != o.Sites) {
				t.Errorf("%s %+v: %d orders at %d sites", kind, o, len(p.Orders), len(p.Sites))
			}
			if !reflect.DeepEqual(p, draw(t, kind, o)) {
				t.Errorf("%s %+v: one seed gave two plants", kind, o)
			}
			o.Seed++
			other := draw(t, kind, o)
			other.Name = p.Name
			if reflect.DeepEqual(p, other) {
				t.Errorf("%s %+v: two seeds gave one plant", kind, o)
			}
		}
	}
}

func TestWorkersFollowTable4(t *testing.T) {
	for _, c := range []struct {
		mk    int
		split bool
		want  [][2]int // machines and workers by site
		cnc   string
	}{
		{1, false, [][2]int{{6, 4}, {6, 4}}, "M2 M4 M8 M10"},
		{5, true, [][2]int{{2, 2}, {2, 2}}, "M3"},
		{10, true, [][2]int{{8, 4}, {7, 4}}, "M2 M3 M7 M10"},
	} {
		var got [][2]int
		var cnc []string
		for _, site := range draw(t, "workers", generate.Options{Mk: c.mk, Split: c.split}).Sites {
			got = append(got, [2]int{len(site.Machines), len(site.Workers)})
			for _, m := range site.Machines {
				if m.Operator == plant.OperatorSetup {
					cnc = append(cnc, m.ID)
				}
			}
		}
		if !reflect.DeepEqual(got, c.want) || strings.Join(cnc, " ") != c.cnc {
			t.Errorf("%+v: got %v with CNC machines %v", c, got, cnc)
		}
	}
}

func TestABaseKeepsItsTimes(t *testing.T) {
	base, err := plant.Read(strings.NewReader("1 2\n1 1 2 7\n"), "base.fjs")
	if err != nil {
		t.Fatal(err)
	}
	for _, kind := range []string{"workers", "services"} {
		for _, option := range draw(t, kind, generate.Options{Base: base}).Orders[0].Operations[0].Options {
			if option.Time.Round() != 7*plant.Minute {
				t.Errorf("%s: %+v does not take 7 minutes", kind, option)
			}
		}
	}
}

func TestMixedAtFullSize(t *testing.T) {
	p, machines := draw(t, "mixed", generate.Options{Sites: 100, Machines: 100, Orders: 16_667}), 0
	for _, site := range p.Sites {
		machines += len(site.Machines)
	}
	if machines != 10_000 {
		t.Errorf("got %d machines, want 10000", machines)
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		kind string
		o    generate.Options
		want string
	}{
		{"mold", generate.Options{}, "use one of molds"},
		{"lines", generate.Options{Orders: -1}, "orders cannot be -1"},
		{"lines", generate.Options{Orders: 100_000}, "fewer orders"},
		{"lines", generate.Options{Mk: 1}, "no base shop"},
		{"windows", generate.Options{Machines: 2}, "no number of machines"},
		{"workers", generate.Options{Mk: 16}, "from 1 to 15"},
		{"workers", generate.Options{Mk: 1, Orders: 5}, "base shop decides"},
		{"workers", generate.Options{Split: true, Sites: 7}, "fewer sites"},
		{"services", generate.Options{Services: 4}, "more sites"},
		{"mixed", generate.Options{Machines: 2}, "3 machines or more"},
	} {
		if _, err := generate.Plant(c.kind, c.o); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s %+v: got %v, want %q", c.kind, c.o, err, c.want)
		}
	}
}
