package serve

import (
	"context"
	"fmt"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"takt/internal/base/must"
	"takt/internal/core/planttest"
	"takt/twin/reading"
)

// outsideNATS starts a NATS server with nothing stored. Port -1 takes a free one.
func outsideNATS(t *testing.T, port int) *server.Server {
	s := must.Get(server.NewServer(&server.Options{Host: "127.0.0.1", Port: port, JetStream: true, StoreDir: t.TempDir(), NoSigs: true}))
	s.Start()
	t.Cleanup(func() { s.Shutdown(); s.WaitForShutdown() })
	if !s.ReadyForConnections(time.Minute) {
		t.Fatal("NATS did not start")
	}
	return s
}

func outsideConfig(t *testing.T, s *server.Server) Config {
	c := testConfig(t)
	c.Settings.NATSServer.URL = s.ClientURL()
	return c
}

// inBackground runs a role until the test ends.
func inBackground(t *testing.T, role func(context.Context) error) {
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	running.Go(func() {
		if err := role(t.Context()); err != nil {
			t.Error(err)
		}
	})
}

func TestAStandbyGoesOnWhereTheLeaderStopped(t *testing.T) {
	t.Parallel()
	log := outsideNATS(t, -1)
	leader := ready(t, outsideConfig(t, log))
	must.Do(leader.ReplacePlant(t.Context(), planttest.Read(shop+"  - {id: F, product: cap}\n")))
	standby := launch(t, outsideConfig(t, log))
	standby.breakPress(5) // any process takes readings over HTTP
	before := standby.schedule()

	leader.stop()
	d := standby.device()
	d.await(reading.ScheduleTopic, fmt.Sprintf(`"revision":%d`, before.Revision))
	standby.breakPress(6)
	if next := d.await(reading.ScheduleTopic, fmt.Sprintf(`"revision":%d`, before.Revision+1)); !strings.Contains(next, `"order":"F"`) {
		t.Errorf("the standby's plant file undid an edit: %s", next)
	}
}

func TestAFolderOfAnotherLogIsRefused(t *testing.T) {
	t.Parallel()
	log := outsideNATS(t, -1)
	ready(t, outsideConfig(t, log))
	stranger := testConfig(t)
	ready(t, stranger).stop()
	stranger.Settings.NATSServer.URL = log.ClientURL()
	if err := must.Get(Start(t.Context(), stranger)).Wait(); err == nil || !strings.Contains(err.Error(), "does not belong") {
		t.Errorf("got %v", err)
	}
}

func TestALogThatIsLostIsMadeAnew(t *testing.T) {
	t.Parallel()
	log, started := outsideNATS(t, -1), make(chan *Service, 1)
	c, port := outsideConfig(t, log), log.Addr().(*net.TCPAddr).Port
	inBackground(t, func(ctx context.Context) error { return Run(ctx, c, func(s *Service) { started <- s }) })
	s := served{Service: <-started, t: t}
	eventually(t, "readiness", func() bool { return s.Ready() == nil })
	s.breakPress(5)

	log.Shutdown()
	log.WaitForShutdown()
	eventually(t, "the truth on /readyz", func() bool { return s.Ready() != nil })
	log = outsideNATS(t, port)
	conn := must.Get(nats.Connect(log.ClientURL()))
	defer conn.Close()
	if msg := must.Get(must.Get(conn.SubscribeSync("takt.schedule")).NextMsg(time.Minute)); !strings.Contains(string(msg.Data), `"revision":2`) {
		t.Errorf("got %s", msg.Data)
	}
	c.Plant, c.Settings.Data = nil, t.TempDir()
	rebuilt := launch(t, c)
	eventually(t, "a twin from the new log", func() bool { return rebuilt.view().Revision == 2 })
}

func TestAWorkerAnswersASearchLargerThanAMessage(t *testing.T) {
	t.Parallel()
	c := outsideConfig(t, outsideNATS(t, -1))
	c.Plant = planttest.Read(shop + "  - {id: F, product: cap, meta: " + strings.Repeat("x", 1200<<10) + "}\n")
	c.Settings.SolveTime = 300 * time.Millisecond
	s := ready(t, c)
	inBackground(t, func(ctx context.Context) error { return RunWorker(ctx, c.Settings, c.Log) })
	hours := 0
	eventually(t, "a result from the worker", func() bool {
		hours++
		s.post(press1, fmt.Sprintf(`{"state":"down","repair":"%dh"}`, hours))
		_, page := s.get("/metrics")
		return !strings.Contains(page, "takt_worker_proposals_total 0")
	})
}
