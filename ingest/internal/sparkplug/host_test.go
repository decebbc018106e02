package sparkplug

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"google.golang.org/protobuf/encoding/protowire"
)

// The builders use the field numbers of the specification, not the decoder's constants.

func num(field protowire.Number, n uint64) []byte {
	return protowire.AppendVarint(protowire.AppendTag(nil, field, protowire.VarintType), n)
}

func sub(field protowire.Number, parts ...[]byte) []byte {
	return protowire.AppendBytes(protowire.AppendTag(nil, field, protowire.BytesType), slices.Concat(parts...))
}

func text(field protowire.Number, s string) []byte { return sub(field, []byte(s)) }

func declared(name string, alias, datatype uint64, rest ...[]byte) []byte {
	return sub(2, text(1, name), num(2, alias), num(4, datatype), slices.Concat(rest...))
}

func aliased(alias uint64, rest ...[]byte) []byte {
	return sub(2, num(2, alias), slices.Concat(rest...))
}
func bdSeq(n uint64) []byte { return declared("bdSeq", 99, 4, num(11, n)) }
func seq(n uint64) []byte   { return num(3, n) }
func state(n uint64) []byte { return aliased(0, num(10, n)) }

// story drives a host. Its clock begins at 1,000 ms, and each message takes 10.
type story struct {
	*testing.T
	host *Host
	now  time.Time
}

func newStory(t *testing.T) *story {
	return &story{t, NewHost(Options{
		Reorder:  2 * time.Second,
		Follows:  func(n Node) bool { return n.Group == "g" },
		Remember: func(name string) bool { return name == "State" },
	}), time.UnixMilli(1000)}
}

// born begins with a node whose device d has the Int16 metric State under alias 0. The next seq is 2.
func born(t *testing.T) *story {
	s := newStory(t)
	s.send("NBIRTH/n", "born @1010 map[bdSeq:3]", seq(0), bdSeq(3))
	s.send("DBIRTH/n/d", "born d@1020 map[State:6]", seq(1), declared("State", 0, 2, num(10, 6), num(3, 5)))
	return s
}

func (s *story) send(topic, want string, fields ...[]byte) {
	s.Helper()
	s.now = s.now.Add(10 * time.Millisecond)
	s.expect(s.host.Receive(s.now, "spBv1.0/g/"+topic, slices.Concat(fields...), false), want)
}

func (s *story) wait(d time.Duration, want string) {
	s.Helper()
	s.now = s.now.Add(d)
	s.expect(s.host.Tick(s.now), want)
}

func (s *story) expect(out Output, want string) {
	s.Helper()
	var parts []string
	for _, u := range out.Updates {
		part := fmt.Sprintf("%s %s@%d %v", []string{"born", "data", "died"}[u.Event], u.Device, u.At, u.Metrics)
		parts = append(parts, strings.TrimSuffix(part, " map[]"))
	}
	for _, n := range out.Rebirths {
		parts = append(parts, "rebirth "+n.ID)
	}
	if out.Fault != nil {
		parts = append(parts, "fault")
	}
	if got := strings.Join(parts, "; "); got != want {
		s.Errorf("got %q (%v), want %q", got, out.Fault, want)
	}
}

func TestDataTakesNameAndTypeFromTheBirth(t *testing.T) {
	s := born(t)
	s.send("DDATA/n/d", "data d@1030 map[State:-5]", seq(2), state(0xFFFB))
	s.send("DDATA/n/d", "data d@1040 map[State:-5]", seq(3), state(0xFFFFFFFB))
	s.send("DDATA/n/d", "data d@1050 map[State:7]", seq(4), aliased(0, num(11, 7)), num(77, 1))
	s.send("DDATA/n/d", "data d@1055 map[State:1]; data d@1056 map[State:2]", seq(5), aliased(0, num(10, 2), num(3, 1056)), aliased(0, num(10, 1), num(3, 1055)))
	s.send("DDATA/n/d", "data d@1070 map[State:<nil>]", seq(6), aliased(0, num(7, 1), num(10, 0)))
	s.send("DDATA/n/d", "data d@1080 map[State:<nil>]", seq(7), aliased(0, num(10, 6), sub(9, text(1, "Unit"), text(1, "Quality"), sub(2, num(3, 192)), sub(2, num(3, 500)))))
	s.send("DDATA/n/d", "data d@1090 map[State:6]", seq(8), aliased(0, num(10, 6), sub(9, text(1, "Quality"), sub(2, num(3, 192)))))
	s.send("DDATA/n/d", "data d@7 map[State:9]", seq(9), aliased(0, num(10, 9), num(5, 1), num(3, 7)))
	if got := fmt.Sprint(s.host.nodes[Node{"g", "n"}].devices["d"].current); got != "map[State:6]" {
		t.Errorf("history changed the current value: %s", got)
	}
}

func TestKindsOfValue(t *testing.T) {
	float := func(v float32) []byte {
		return protowire.AppendFixed32(protowire.AppendTag(nil, 12, protowire.Fixed32Type), math.Float32bits(v))
	}
	s := newStory(t)
	s.send("NBIRTH/n", "born @1010 map[Press/On:true f:0.1 long:-1 nan:<nil> text:hi unsigned:4294967295]", seq(200),
		declared("f", 1, 9, float(0.1)), declared("nan", 2, 9, float(float32(math.NaN()))), declared("long", 3, 4, num(11, math.MaxUint64)),
		declared("unsigned", 4, 7, num(11, math.MaxUint32)), declared("text", 5, 12, text(15, "hi")), declared("file", 6, 18, text(16, "x")),
		declared("Press", 7, 19, sub(18, sub(2, text(1, "On"), num(4, 11), num(14, 1)))),
		declared("Type", 8, 19, sub(18, num(5, 1), sub(2, text(1, "On"), num(14, 1)))))
	s.send("NDATA/n", "data @1020 map[Press/On:false]", seq(201), aliased(7, sub(18, sub(2, text(1, "On"), num(14, 0)))))
}

func TestSequence(t *testing.T) {
	s := born(t)
	s.send("DDATA/n/d", "", seq(3), state(3))
	s.send("DDATA/n/d", "data d@1040 map[State:2]; data d@1041 map[State:3]", seq(2), state(2))
	s.wait(time.Minute, "")

	s.send("DDATA/n/d", "", seq(5), state(5))
	s.wait(1999*time.Millisecond, "")
	s.wait(time.Millisecond, "data d@61050 map[State:5]; rebirth n")

	s.send("NBIRTH/n", "born @63060", seq(255))
	s.send("DBIRTH/n/d", "born d@63070", seq(0))
	s.wait(time.Minute, "")
	if s.host.size != 2*entrySize+1 {
		t.Errorf("the host still counts %d bytes", s.host.size)
	}
}

func TestRebirthIsAskedForAtALimitedRate(t *testing.T) {
	s := newStory(t)
	s.send("DDATA/n/d", "rebirth n", seq(7), state(1))
	s.send("DDATA/n/d", "", seq(8), state(1))
	s.wait(rebirthPause, "rebirth n")
	s.wait(rebirthPause, "")

	born(t).send("DDATA/n/d", "rebirth n", seq(2), aliased(42, num(10, 1)))
	born(t).send("DDATA/n/unborn", "rebirth n", seq(2), state(1))
	s = born(t)
	s.send("NBIRTH/n", "born @1030", seq(0))
	s.send("DDATA/n/d", "rebirth n", seq(1), state(1)) // a new NBIRTH clears the aliases
	s = newStory(t)
	s.expect(s.host.Receive(s.now, "spBv1.0/g/NBIRTH/n", bdSeq(1), true), "rebirth n")
}

func TestDeaths(t *testing.T) {
	s := born(t)
	s.send("NDEATH/n", "", bdSeq(2))
	s.send("NDEATH/n", "died @1040; died d@1040", num(1, 5), aliased(99, num(11, 3)))
	s.send("NDEATH/n", "", bdSeq(3))

	born(t).send("NDEATH/n", "died @1030; died d@1030")
	born(t).send("DDEATH/n/d", "died d@1025", num(1, 1025), seq(2))

	s = born(t)
	s.expect(s.host.Lose(s.now.Add(time.Second)), "died @2020; died d@2020")
	s.expect(s.host.Greet(s.now, []Node{{"g", "silent"}}), "rebirth n; rebirth silent")
}

func TestASlowClockKeepsBirthsAndDeathsInOrder(t *testing.T) {
	s := newStory(t)
	s.send("NBIRTH/n", "born @110", num(1, 110))
	s.send("NDEATH/n", "died @120")
	s.send("NBIRTH/n", "born @121 map[a:1]", num(1, 119), declared("a", 1, 3, num(10, 1)))
	s.send("NDATA/n", "data @122 map[a:2]", num(1, 120), aliased(1, num(10, 2)))
}

func TestLiveDataCountsInItsOrderOfSequence(t *testing.T) {
	frozen := num(3, 5)
	s := born(t)
	s.send("DDATA/n/d", "data d@1030 map[State:9]", seq(2), num(1, 1030), aliased(0, num(10, 9), frozen))
	s.send("DDATA/n/d", "data d@1040 map[State:6]; data d@1041 map[State:9]", seq(3), num(1, 1040), aliased(0, num(10, 6), frozen), aliased(0, num(10, 9), frozen))
	s.wait(time.Minute, "")
	s.send("DDATA/n/d", "data d@61050 map[State:6]", seq(4), num(1, 1040), aliased(0, num(10, 6), frozen)) // the payload's time froze too
}

func TestADeathThatTheBrokerRestampedDoesNotMoveTheNodesClock(t *testing.T) {
	s := newStory(t) // the node's clock lags by 900 ms
	s.send("NBIRTH/n", "born @110", seq(0), num(1, 110))
	s.send("DBIRTH/n/d", "born d@120", seq(1), num(1, 120))
	s.send("DDEATH/n/d", "died d@130", seq(2), num(1, 1030))
	s.send("DBIRTH/n/d", "born d@140", seq(3), num(1, 140))
}

func TestADeviceThatIsNotBornAgainGoesOffline(t *testing.T) {
	s := born(t)
	s.send("NBIRTH/n", "born @1030", seq(0))
	s.send("NDEATH/n", "died @1040; died d@1040")

	s = born(t)
	s.send("NBIRTH/n", "born @1030", seq(0))
	s.wait(birthWait-time.Millisecond, "")
	s.wait(time.Millisecond, "died d@11030")
}

func TestQualityCodes(t *testing.T) {
	for code, want := range map[uint64]string{0: "<nil>", 192: "9", 199: "<nil>", 200: "9", 201: "9", 202: "9", 203: "9", 204: "<nil>", 500: "<nil>"} {
		born(t).send("DDATA/n/d", "data d@1030 map[State:"+want+"]", seq(2), aliased(0, num(10, 9), sub(9, text(1, "Quality"), sub(2, num(3, code)))))
	}
}

func TestFaults(t *testing.T) {
	s := born(t)
	s.send("DDATA/n", "fault")
	s.send("DDATA/n/d", "fault", state(1)[:3])
	s.send("NCMD/n", "", []byte("junk"))
	s.expect(s.host.Receive(s.now, "spBv1.0/other/NDATA/n", []byte("junk"), false), "")
	s.send("DBIRTH/n/e", "born e@1060; fault", seq(2), declared("a", 1, 3), declared("b", 1, 3))
	s.send("DDATA/n/e", "", seq(3), aliased(1, num(10, 1)))
	s.send("DBIRTH/n/f", "born f@1080; fault", seq(4), aliased(5, num(4, 3), num(10, 1)))

	var bomb bytes.Buffer
	w := gzip.NewWriter(&bomb)
	if _, err := w.Write(sub(5, make([]byte, maxPayload))); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	s.send("NDATA/n", "fault", text(4, "SPBV1.0_COMPRESSED"), sub(5, bomb.Bytes()))
}

func TestRebirthCommand(t *testing.T) {
	topic, got := Rebirth(Node{"g", "n"}, time.UnixMilli(5))
	want := slices.Concat(num(1, 5), sub(2, text(1, "Node Control/Rebirth"), num(3, 5), num(4, 11), num(14, 1)))
	if topic != "spBv1.0/g/NCMD/n" || !bytes.Equal(got, want) {
		t.Errorf("got %s %x, want %x", topic, got, want)
	}
}

func FuzzHost(f *testing.F) {
	f.Add("DBIRTH/n/d", slices.Concat(seq(2), declared("a", 7, 19, sub(18, declared("b", 1, 1, num(10, 255))))), "DDATA/n/d", slices.Concat(seq(3), aliased(1, num(10, 1))))
	f.Add("DDEATH/n/d", seq(9), "NDEATH/n", bdSeq(3))
	f.Fuzz(func(t *testing.T, topic1 string, data1 []byte, topic2 string, data2 []byte) {
		s := born(t)
		s.host.Receive(s.now, "spBv1.0/g/"+topic1, data1, false)
		s.host.Receive(s.now, "spBv1.0/g/"+topic2, data2, false)
		s.host.Lose(s.now)
		if s.host.size != 0 {
			t.Errorf("with every node dead the host counts %d bytes", s.host.size)
		}
	})
}
