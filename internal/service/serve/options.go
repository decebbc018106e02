package serve

import (
	"runtime"
	"time"

	"takt/internal/service/settings"
	"takt/reschedule"
	"takt/solvers"
	"takt/twin"
	"takt/twin/plant"
)

// twinSettings returns the settings that the twin's rules depend on.
func twinSettings(s settings.Settings) twin.Settings {
	return twin.Settings{
		DefaultRepair: plantTime(s.DefaultRepair),
		Tolerance:     plantTime(s.Tolerance),
		MinStop:       plantTime(s.MinStop),
		ArchiveAfter:  plantTime(s.ArchiveAfter),
		OrderSources:  s.OrderSources,
		LearnPace:     s.LearnPace,
		MoveAfter:     plantTime(s.MoveAfter),
		ReadingsClock: s.Clock.Readings,
	}
}

// repairOptions returns the options of live repairs. By default searches leave one core to intake and the right shift.
func repairOptions(s settings.Settings) reschedule.Options {
	threads := s.Threads
	if threads == 0 {
		threads = max(1, runtime.GOMAXPROCS(0)-1)
	}
	o, _ := s.Reorder.Apply(reschedule.Options{ // the settings have checked it
		Search:    solvers.Options{Time: s.SolveTime, Seed: s.Seed, Threads: threads},
		MoveCost:  s.MoveCost,
		KeepSites: s.KeepSites,
		Freeze:    plantTime(s.Freeze),
	})
	return o
}

func plantTime(d time.Duration) plant.Time { return plant.Time(d.Milliseconds()) }
