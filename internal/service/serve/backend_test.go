package serve

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"takt/internal/base/must"
	"takt/internal/core/planttest"
	"takt/internal/service/api"
	"takt/internal/service/auth"
	"takt/internal/service/serve/planner"
	"takt/twin"
	"takt/twin/plant"
)

func (s served) ReplacePlant(ctx context.Context, p *plant.Plant) error {
	result, err := s.Apply(ctx, twin.Entry{Plant: p})
	if len(result.Refusals) > 0 {
		return fmt.Errorf("the plant is refused: %s", result.Refusals[0].Reason)
	}
	return err
}

func (s served) Impose(ctx context.Context, chosen *plant.Schedule, reason string) (*plant.Schedule, error) {
	return s.Choose(ctx, planner.Choice{Schedule: chosen, Reason: reason})
}

// call sends a request such as "POST pins" to the API as the planner ann, wants a status, and returns the answer.
func (s served) call(line, body string, status int) string {
	s.t.Helper()
	method, path, _ := strings.Cut(line, " ")
	request := must.Get(http.NewRequest(method, s.URL()+"/api/v1/"+path, strings.NewReader(body)))
	request.SetBasicAuth("ann", "a long password")
	response, err := http.DefaultClient.Do(request)
	must.Do(err)
	defer response.Body.Close()
	answer := string(must.Get(io.ReadAll(response.Body)))
	if response.StatusCode != status {
		s.t.Fatalf("%s: got %s, want %d: %.600s", line, response.Status, status, answer)
	}
	return answer
}

func answerTo[T any](s served, line, body string) (value T) {
	s.t.Helper()
	must.Do(json.Unmarshal([]byte(s.call(line, body, http.StatusOK)), &value))
	return value
}

func (s served) advanceTo(clock string) {
	s.post("takt/v1/in/south/machine/oven", `{"at":"2027-03-22T`+clock+`:00Z","values":{"heat":200}}`)
}

func doneOf(s *plant.Schedule, order string) plant.Time {
	return s.Orders[slices.IndexFunc(s.Orders, func(o plant.Outcome) bool { return o.Order == order })].Done
}

const rushOrder = `{"product":"cap","due":"2027-03-22T07:30:00Z","late_cost":100}`

func TestAConfirmedTrialGoesIntoForceAsItWasShown(t *testing.T) {
	c := testConfig(t)
	c.Plant = planttest.Read("objective: tardiness" + shop)
	c.Settings.Users = []auth.User{{Name: "ann", Role: "planner", Hash: must.Get(auth.Hash("a long password"))}}
	s := ready(t, c)
	trial := answerTo[api.Trial](s, "POST whatif/readings/planner/order/rush", rushOrder)
	rival := answerTo[api.Trial](s, "POST whatif/readings/planner/order/rush", `{"product":"bun"}`)
	if why := answerTo[api.OrderDetail](s, "GET orders/rush?trial="+trial.ID, ""); why.State == "late" || len(why.Why.Steps) == 0 {
		t.Errorf("in the trial the order is %+v", why)
	}
	s.call("POST readings/planner/order/other?trial="+trial.ID, rushOrder, http.StatusConflict)

	receipt := answerTo[api.Receipt](s, "POST readings/planner/order/rush?trial="+trial.ID, rushOrder)
	now := s.schedule()
	if receipt.Revision != 2 || now.Revision != 2 || now.By != "ann" || len(receipt.Events) == 0 || receipt.Events[0].By != "ann" {
		t.Errorf("the answer is %+v, and revision %d is by %q", receipt, now.Revision, now.By)
	}
	if !slices.Equal(now.Orders, trial.Schedule.Orders) {
		t.Errorf("the trial had %v, and in force is %v", trial.Schedule.Orders, now.Orders)
	}
	if o := answerTo[api.OrderDetail](s, "GET orders/rush", ""); o.Promised == nil || *o.Promised != now.Units(doneOf(now, "rush")) {
		t.Errorf("the order is promised for %v", o.Promised)
	}

	if got := s.call("POST readings/planner/order/rush?trial="+rival.ID, `{"product":"bun"}`, http.StatusConflict); !strings.Contains(got, "someone else") {
		t.Errorf("a second order of that name gets %s", got)
	}
	if o := answerTo[api.OrderDetail](s, "GET orders/rush", ""); o.Product != "cap" {
		t.Errorf("the first order was overwritten: %+v", o)
	}
}

func TestATrialThatNoLongerHoldsChangesNothing(t *testing.T) {
	s := ready(t, testConfig(t))
	trial := answerTo[api.Trial](s, "POST whatif/readings/planner/order/rush", rushOrder)
	front := answerTo[api.Front](s, "POST whatif/fronts", `{"objectives":["makespan","cost"],"seconds":0.1}`)
	s.breakPress(5)
	for line, body := range map[string]string{
		"POST readings/planner/order/rush?trial=" + trial.ID:                       rushOrder,
		"POST readings/planner/order/rush?trial=forgotten":                         rushOrder,
		fmt.Sprintf("POST fronts/%s/0?trial=%s", front.ID, front.Members[0].Trial): "",
	} {
		if got := s.call(line, body, http.StatusConflict); !strings.Contains(got, "urn:takt:trial-outdated") {
			t.Errorf("%s: got %s", line, got)
		}
	}
	s.call("GET orders/rush", "", http.StatusNotFound)
	if s.schedule().Revision != 2 {
		t.Errorf("revision %d is in force", s.schedule().Revision)
	}

	again := answerTo[api.Trial](s, "POST whatif/fronts/"+front.ID+"/0", "")
	if head := answerTo[api.Head](s, "POST fronts/"+front.ID+"/0?trial="+again.ID, ""); head.Revision != 3 || head.KPIs != again.Head.KPIs {
		t.Errorf("trying gives %+v, and choosing %+v", again.Head, head)
	}
	s.call("POST fronts/"+front.ID+"/0", "", http.StatusOK)
	s.call(fmt.Sprintf("POST fronts/%s/%d", front.ID, len(front.Members)), "", http.StatusNotFound)
	s.call("POST whatif/fronts", `{"objectives":["makespan","speed"]}`, http.StatusUnprocessableEntity)
}

func TestAProposalWaitsForItsPlannerAndCanBeUndone(t *testing.T) {
	c := testConfig(t)
	c.Settings.Propose, c.Settings.SolveTime = true, 200*time.Millisecond
	s := ready(t, c)
	s.call("GET proposal", "", http.StatusNotFound)
	propose := func(minute int) api.Proposal {
		s.breakPress(minute)
		eventually(t, "a proposal", func() bool { return s.Proposal() != nil })
		return answerTo[api.Proposal](s, "GET proposal", "")
	}

	first := propose(5)
	if status := answerTo[api.Status](s, "GET status", ""); status.Proposal != first.ID || first.Head.KPIs.Makespan >= first.Head.Before.Makespan {
		t.Errorf("the status names %q, and the proposal is %+v", status.Proposal, first.Head)
	}
	s.call("GET orders/A?trial="+first.ID, "", http.StatusOK)
	s.call("POST proposal/reject", `{"id":"`+first.ID+`"}`, http.StatusOK)
	s.call("GET proposal", "", http.StatusNotFound)

	second := propose(6)
	shifted := s.schedule()
	s.call("POST proposal/accept", `{"id":"`+first.ID+`"}`, http.StatusConflict)
	if head := answerTo[api.Head](s, "POST proposal/accept", `{"id":"`+second.ID+`"}`); head.Revision != shifted.Revision+1 || head.Moved == 0 {
		t.Errorf("accepting gives %+v", head)
	}

	s.advanceTo("06:10")
	restore := fmt.Sprintf("schedules/%d/restore", shifted.Revision)
	trial := answerTo[api.Trial](s, "POST whatif/"+restore, "")
	if head := answerTo[api.Head](s, "POST "+restore+"?trial="+trial.ID, ""); head.Revision != shifted.Revision+2 || head.KPIs != shifted.KPIs {
		t.Errorf("restoring %+v gives %+v", shifted.KPIs, head)
	}
	s.call("POST schedules/99/restore", "", http.StatusNotFound)
}

func TestAnEarlierPlantStartsAfreshOnlyWhenAsked(t *testing.T) {
	s := ready(t, testConfig(t))
	s.breakPress(5)
	earlier := strings.Replace(shop, "2027-03-22", "2026-03-02", 1)
	if got := s.call("PUT plant", earlier, http.StatusConflict); !strings.Contains(got, "urn:takt:earlier-start") {
		t.Errorf("got %s", got)
	}
	if trial := answerTo[api.UploadTrial](s, "POST whatif/plant?start=afresh", earlier); trial.Schedule.Now != 0 || len(trial.Schedule.Downtimes) > 0 {
		t.Errorf("the trial is %+v", trial.Head)
	}
	s.call("PUT plant?start=afresh", earlier, http.StatusOK)
	eventually(t, "a plan from the new start", func() bool { return s.schedule() != nil && s.schedule().Start.Year() == 2026 })
	if status := answerTo[api.Status](s, "GET status", ""); status.Start.Year() != 2026 || status.Now != 0 || len(s.schedule().Downtimes) > 0 {
		t.Errorf("the status is %+v, with the downtimes %v", status, s.schedule().Downtimes)
	}
}
