package reading

import (
	"cmp"
	"slices"
	"time"

	"takt/twin/plant"
)

// Clock is the payload of [ClockTopic].
type Clock struct {
	Now  time.Time `json:"now"`
	Rate float64   `json:"rate"` // plant seconds a real second; 0 while the clock stands
}

// Rejected is the payload of [RejectedTopic].
type Rejected struct {
	Topic  string `json:"topic"`
	Reason string `json:"reason"`
}

// MachinePlan is the payload of [MachineTopic]: the machine's next five operations, a running one first.
type MachinePlan struct {
	Revision   int    `json:"revision"`
	Machine    string `json:"machine"`
	Operations []Task `json:"operations"`
}

// Task is an operation as its machine sees it. Start, SetupEnd and End are in the plant's unit.
type Task struct {
	Order     string    `json:"order"`
	Operation string    `json:"operation"`
	Part      int       `json:"part,omitempty"`
	Quantity  float64   `json:"quantity"`
	Worker    string    `json:"worker,omitempty"`
	Mold      string    `json:"mold,omitempty"`
	Start     float64   `json:"start"`
	SetupEnd  float64   `json:"setup_end"`
	End       float64   `json:"end"`
	StartAt   time.Time `json:"start_at"`
	EndAt     time.Time `json:"end_at"`
}

// MoldPlan is the payload of [MoldTopic]: where a mold is, and the moves that it has yet to finish.
type MoldPlan struct {
	Revision int    `json:"revision"`
	Mold     string `json:"mold"`
	Site     string `json:"site,omitempty"` // empty while it is on the way
	Moves    []Leg  `json:"moves"`
	// Positions say where Site and the ends of the moves lie, as far as the plant tells.
	Positions map[string]Position `json:"positions,omitempty"`
}

// Position is where a site lies, in degrees.
type Position struct {
	Lat float64 `json:"lat"`
	Lon float64 `json:"lon"`
}

// Leg is one move of a mold. Depart and Arrive are in the plant's unit.
type Leg struct {
	From     string    `json:"from"`
	To       string    `json:"to"`
	Depart   float64   `json:"depart"`
	Arrive   float64   `json:"arrive"`
	DepartAt time.Time `json:"depart_at"`
	ArriveAt time.Time `json:"arrive_at"`
}

// tasksAhead is how many operations a machine hears of.
const tasksAhead = 5

// MachinePlans returns what each machine has yet to finish at now, in the plant's order.
func MachinePlans(x *plant.Index, s *plant.Schedule, now plant.Time) []MachinePlan {
	tasks := map[string][]Task{}
	for i := range s.Operations {
		r := &s.Operations[i]
		if r.State == plant.Done || r.End <= now && r.Start < now || len(tasks[r.Machine]) == tasksAhead {
			continue
		}
		quantity := r.Quantity
		if o := x.Order(r.Order); o != nil {
			quantity = cmp.Or(quantity, o.Quantity)
		}
		tasks[r.Machine] = append(tasks[r.Machine], Task{
			Order:     r.Order,
			Operation: r.Operation,
			Part:      r.Part,
			Quantity:  quantity,
			Worker:    r.Worker,
			Mold:      r.Mold,
			Start:     s.Units(r.Start),
			SetupEnd:  s.Units(r.SetupEnd),
			End:       s.Units(r.End),
			StartAt:   s.Date(r.Start),
			EndAt:     s.Date(r.End),
		})
	}
	var plans []MachinePlan
	for _, site := range x.Plant.Sites {
		for _, m := range site.Machines {
			plans = append(plans, MachinePlan{s.Revision, m.ID, append([]Task{}, tasks[m.ID]...)})
		}
	}
	return plans
}

// MoldPlans returns each mold's place at now and its coming moves, in the plant's order.
func MoldPlans(x *plant.Index, s *plant.Schedule, now plant.Time) []MoldPlan {
	plans := make([]MoldPlan, len(x.Plant.Molds))
	byID := make(map[string]*MoldPlan, len(plans))
	for i, m := range x.Plant.Molds {
		plans[i] = MoldPlan{Revision: s.Revision, Mold: m.ID, Site: m.At, Moves: []Leg{}}
		byID[m.ID] = &plans[i]
	}
	byDeparture := func(a, b plant.Move) int { return cmp.Compare(a.Depart, b.Depart) }
	for _, m := range slices.SortedStableFunc(slices.Values(s.Moves), byDeparture) {
		switch p := byID[m.Mold]; {
		case p == nil:
		case m.Arrive <= now && (m.Depart < now || m.Observed):
			p.Site = m.To
		default:
			if m.Depart < now || m.Observed {
				p.Site = ""
			}
			p.Moves = append(p.Moves, Leg{
				From:     m.From,
				To:       m.To,
				Depart:   s.Units(m.Depart),
				Arrive:   s.Units(m.Arrive),
				DepartAt: s.Date(m.Depart),
				ArriveAt: s.Date(m.Arrive),
			})
		}
	}
	for i := range plans {
		plans[i].addPositions(x)
	}
	return plans
}

func (p *MoldPlan) addPositions(x *plant.Index) {
	ids := []string{p.Site}
	for _, leg := range p.Moves {
		ids = append(ids, leg.From, leg.To)
	}
	for _, id := range ids {
		if site := x.Site(id); site != nil && site.Position != nil {
			if p.Positions == nil {
				p.Positions = map[string]Position{}
			}
			p.Positions[id] = Position{Lat: site.Position.Lat, Lon: site.Position.Lon}
		}
	}
}
