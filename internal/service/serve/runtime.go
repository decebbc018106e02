package serve

import (
	"os"
	"runtime"
	"runtime/debug"
	runtimemetrics "runtime/metrics"
	"sync"
)

// tuneRuntime fits Go's runtime to a service that must answer at once while so many threads search.
func tuneRuntime(searching int) {
	paceCollector()
	if searching >= runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(searching + 1) // the system's scheduler then favours the threads that wake over those that search
	}
}

// headroom is the garbage that may gather between two collections, unless half the live heap is more.
// Go's own pace would collect twice in each right shift of a small twin, and double the memory of a large one.
const headroom = 72 << 20

// paceCollector sets that pace for the rest of the process, unless the operator has set GOGC.
var paceCollector = sync.OnceFunc(func() {
	if os.Getenv("GOGC") == "" {
		pace(0)
	}
})

// pace runs again after each collection. percent is the setting in force.
func pace(percent int) {
	live := []runtimemetrics.Sample{{Name: "/gc/heap/live:bytes"}}
	runtimemetrics.Read(live)
	want := int(max(50, 100*headroom/max(live[0].Value.Uint64(), 8<<20)))
	if 10*want < 9*percent || 10*want > 11*percent { // setting it stops the world for a moment
		debug.SetGCPercent(want)
		percent = want
	}
	runtime.AddCleanup(new([64]byte), pace, percent)
}
