//go:build e2e

package e2e

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// natsCluster starts three servers with JetStream, and returns them by name, and their URLs.
func natsCluster(t *testing.T) (map[string]*process, string) {
	t.Helper()
	routes := []string{"nats://" + freeAddr(t), "nats://" + freeAddr(t), "nats://" + freeAddr(t)}
	nodes, urls := map[string]*process{}, []string{}
	for i, route := range routes {
		name, addr := fmt.Sprint("n", i), freeAddr(t)
		host, port, _ := strings.Cut(addr, ":")
		nodes[name] = launch(t, exec.Command(natsServerPath(t), "-n", name, "-a", host, "-p", port, "-js", "-sd", t.TempDir(),
			"--cluster_name", "takt", "--cluster", route, "--routes", strings.Join(routes, ",")))
		urls = append(urls, "nats://"+addr)
	}
	return nodes, strings.Join(urls, ",")
}

// logLeader returns the name of the NATS node that leads the log.
func logLeader(t *testing.T, conn *nats.Conn) (name string) {
	t.Helper()
	js, _ := jetstream.New(conn)
	eventually(t, func() error {
		stream, err := js.Stream(t.Context(), "TAKT_LOG")
		if err != nil {
			return err
		}
		cluster := stream.CachedInfo().Cluster
		name = cluster.Leader
		if name == "" || len(cluster.Replicas) != 2 {
			return fmt.Errorf("the log is kept by %+v", cluster)
		}
		return nil
	})
	return name
}

func awaitLine(t *testing.T, p *process, text string, times int) {
	t.Helper()
	eventually(t, func() error {
		if strings.Count(p.output(), text) < times {
			return fmt.Errorf("%v has not said %q", p.cmd.Args[:2], text)
		}
		return nil
	})
}

// leaderOf waits until one of the twins is ready, and returns it and the other.
func leaderOf(t *testing.T, a, b *floorTwin) (leader, standby *floorTwin) {
	t.Helper()
	eventually(t, func() error {
		for range 2 {
			if status, _ := a.request(http.MethodGet, "/readyz", nil); status == http.StatusOK {
				return nil
			}
			a, b = b, a
		}
		return errors.New("neither takt is ready")
	})
	return a, b
}

func TestClusterOutlastsEveryKill(t *testing.T) {
	nodes, natsURL := natsCluster(t)
	m := newMosquitto(t, "allow_anonymous false", "allow_anonymous true", "acl_file", "#acl_file")
	m.start(t)
	brokerURL := "mqtt://" + m.addr
	outside := []string{"--broker", brokerURL, "--nats-url", natsURL}

	// The plant, its revisions and its searches are all larger than a NATS message.
	plant := ledgerPlant(t, 1800, 190)
	var twins [2]*floorTwin
	for i := range twins {
		twins[i] = newFloorTwin(t, append(outside, "--replicas", "3", "--sources", "none", "--solve-time", "1500ms", "--public-url", "http://takt.example")...)
		twins[i].args[1] = plant
		twins[i].start(t)
	}
	gateway := func(share string) *process {
		return launch(t, exec.Command(takt, append([]string{"gateway", "--share", share}, outside...)...))
	}
	first, second := gateway("1/2"), gateway("2/2")
	awaitLine(t, first, "taking readings", 1)
	awaitLine(t, second, "taking readings", 1)
	gateway("1/2") // stands by
	worker := launch(t, exec.Command(takt, "worker", "--threads", "1", "--nats-url", natsURL))
	leader, standby := leaderOf(t, twins[0], twins[1])

	l := newLedger(t)
	l.unbroken = true
	conn, err := nats.Connect(natsURL, nats.MaxReconnects(-1))
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	onNATS := newLedger(t)
	if _, err := conn.Subscribe("takt.schedule", func(msg *nats.Msg) { onNATS.record(msg.Data) }); err != nil {
		t.Fatal(err)
	}
	ctx, stopLoad := context.WithCancel(t.Context())
	var load sync.WaitGroup
	defer load.Wait()
	defer stopLoad()
	load.Go(func() { l.runMQTT(ctx, brokerURL, 20, 50*time.Millisecond) })
	goesOn := func(after string) {
		t.Helper()
		began := time.Now()
		_, before := l.progress()
		eventually(t, func() error {
			if _, newest := l.progress(); newest < before+2 {
				return fmt.Errorf("no revision after %s", after)
			}
			return nil
		})
		t.Logf("two more revisions %v after %s", time.Since(began).Round(time.Millisecond), after)
	}

	eventually(t, func() error {
		leader, standby = leaderOf(t, leader, standby)
		if _, page := leader.request(http.MethodGet, "/metrics", nil); strings.Contains(page, "takt_worker_proposals_total 0") {
			return errors.New("no result has come from the worker")
		}
		return nil
	})
	awaitLine(t, worker, "searching", strings.Count(worker.output(), "searching")+1)
	worker.stop(os.Kill)
	goesOn("killing a worker in mid-search")

	nodes[logLeader(t, conn)].stop(os.Kill)
	goesOn("killing the NATS node that leads the log")

	first.stop(os.Kill)
	goesOn("killing a gateway")

	leader, standby = leaderOf(t, leader, standby)
	paused := time.Now()
	_ = leader.cmd.Process.Signal(syscall.SIGSTOP)
	standby.awaitReady(t)
	t.Logf("the standby was ready %v after the leader was paused", time.Since(paused).Round(time.Millisecond))
	goesOn("pausing the leader")
	_ = leader.cmd.Process.Signal(syscall.SIGCONT)
	leader.awaitStatus(t, "/readyz", http.StatusServiceUnavailable)
	goesOn("waking it")

	leader, standby = leaderOf(t, standby, leader)
	killed := time.Now()
	leader.stop(os.Kill)
	standby.awaitReady(t)
	t.Logf("the standby was ready %v after the leader was killed", time.Since(killed).Round(time.Millisecond))
	goesOn("killing the leader")

	stopLoad()
	load.Wait()
	l.settle(standby, brokerURL)
	var whole revisionHead
	_, newest := l.progress()
	if _, text := standby.request(http.MethodGet, fmt.Sprint("/api/v1/schedules/", newest), nil); json.Unmarshal([]byte(text), &whole) != nil || len(whole.Operations) != 1800 || len(text) < 1<<20 {
		t.Errorf("revision %d has %d operations in %d bytes", newest, len(whole.Operations), len(text))
	}
}
