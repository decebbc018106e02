package twin

import (
	"slices"

	"takt/twin/plant"
)

// Settings are those that the rules depend on. They enter through the log, so that a replay sees them too.
type Settings struct {
	// DefaultRepair is how long a breakdown with no end is expected to last, and by how much an overdue one grows.
	DefaultRepair plant.Time `json:"default_repair"`
	// Tolerance is the drift from the plan that calls for no repair.
	Tolerance plant.Time `json:"tolerance"`
	// MinStop is the shortest stop that counts as a breakdown, unless the reading names its own.
	MinStop plant.Time `json:"min_stop"`
	// ArchiveAfter is how long a finished order stays in the working plant.
	ArchiveAfter plant.Time `json:"archive_after"`
	// OrderSources may send orders.
	OrderSources []string `json:"order_sources"`
	// ReadingsClock makes now the latest at of any reading. An entry's At is then ignored.
	ReadingsClock bool `json:"readings_clock"`
	// LearnPace learns the pace of runs from counts on all machines, and not only on those with a counter.
	LearnPace bool `json:"learn_pace,omitempty"`
	// MoveAfter ends a run whose machine or mold is expected to be down this long, so that its rest can move. 0 means never.
	MoveAfter plant.Time `json:"move_after,omitempty"`
}

// DefaultSettings returns the settings of a new twin. They also stand in for a DefaultRepair or ArchiveAfter of 0.
func DefaultSettings() Settings {
	return Settings{
		DefaultRepair: plant.Hour,
		Tolerance:     5 * plant.Minute,
		ArchiveAfter:  7 * 24 * plant.Hour,
		OrderSources:  []string{"erp", "planner"},
	}
}

// Equal reports whether two settings have the same effect.
func (s Settings) Equal(o Settings) bool {
	s, o = s.usable(), o.usable()
	return s.DefaultRepair == o.DefaultRepair && s.Tolerance == o.Tolerance && s.MinStop == o.MinStop &&
		s.ArchiveAfter == o.ArchiveAfter && s.ReadingsClock == o.ReadingsClock && slices.Equal(s.OrderSources, o.OrderSources) &&
		s.LearnPace == o.LearnPace && s.MoveAfter == o.MoveAfter
}

func (s Settings) usable() Settings {
	if s.DefaultRepair <= 0 {
		s.DefaultRepair = DefaultSettings().DefaultRepair
	}
	if s.ArchiveAfter <= 0 {
		s.ArchiveAfter = DefaultSettings().ArchiveAfter
	}
	for _, d := range []*plant.Time{&s.DefaultRepair, &s.Tolerance, &s.MinStop, &s.ArchiveAfter, &s.MoveAfter} {
		*d = min(max(*d, 0), plant.MaxTime)
	}
	return s
}
