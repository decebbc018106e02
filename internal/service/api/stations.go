package api

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"takt/internal/service/auth"
	"takt/twin"
	"takt/twin/plant"
	"takt/twin/reading"
)

// Stations is what the page at a machine shows: the plant's clock, and one machine or all of a site.
type Stations struct {
	Now      time.Time      `json:"now"`
	Rate     float64        `json:"rate" doc:"Plant seconds a real second; 0 while the clock stands"`
	Timezone string         `json:"timezone"`
	Machines []twin.Station `json:"machines"`
}

// StationReport is what a person at a machine reports with one press of a button.
type StationReport struct {
	ID      string     `json:"id" minLength:"1" maxLength:"100" doc:"Made up by the sender. A report that is sent again counts once"`
	Action  string     `json:"action" enum:"start,count,stop,finish,pause,resume,breakdown,repaired,undo"`
	At      time.Time  `json:"at,omitzero" required:"false" doc:"When it happened, by the plant's clock. Absent: on arrival"`
	Jobs    []JobCount `json:"jobs,omitempty" maxItems:"1000" doc:"With start, count, stop and finish: one job, or those of an oven's load"`
	Reason  string     `json:"reason,omitempty" maxLength:"100" doc:"With pause and breakdown"`
	Minutes int        `json:"minutes,omitempty" minimum:"1" maximum:"525600" doc:"With pause and breakdown: how long it is expected to last"`
	Undo    string     `json:"undo,omitempty" maxLength:"100" doc:"With undo: the id of the report to take back"`
}

// JobCount names a job, and the units to add to its counts.
type JobCount struct {
	Order     string   `json:"order" minLength:"1" example:"SO-1"`
	Operation string   `json:"operation" minLength:"1" example:"form"`
	Good      *float64 `json:"good,omitempty" minimum:"0" doc:"A finish with it, even 0, ends with the units counted; one without is complete"`
	Bad       *float64 `json:"bad,omitempty" minimum:"0"`
}

// StationReceipt says what became of a report, and how the machine stands after it.
type StationReceipt struct {
	Status string   `json:"status" enum:"applied,ignored" doc:"A repeat is ignored"`
	Notes  []string `json:"notes,omitempty" doc:"Where it changed nothing, or contradicts what is known"`
	Stations
}

// SitePath is the part of an input that names a site.
type SitePath struct {
	Site string `path:"site" example:"north"`
}

// MachinePath is the part of an input that names a machine.
type MachinePath struct {
	SitePath
	Machine string `path:"machine" example:"press-1"`
}

type reportInput struct {
	MachinePath
	Body StationReport
}

// jobsAhead is how many coming jobs a machine's page gets. It goes on with them while the network is away.
const jobsAhead = 10

func (s *Server) routeStations() {
	const path = "/api/v1/sites/{site}/machines"
	readers := allow(auth.Operator, auth.Site, auth.Viewer)
	huma.Register(s.api, huma.Operation{
		OperationID: "list-stations", Method: http.MethodGet, Path: path, Tags: []string{tagTwin}, Metadata: readers,
		Summary: "The machines of a site, each with what runs and its next job",
	}, func(_ context.Context, in *SitePath) (*reply[Stations], error) {
		stations, err := s.stations(in.Site, "", 1)
		return answer(stations), err
	})
	huma.Register(s.api, huma.Operation{
		OperationID: "get-station", Method: http.MethodGet, Path: path + "/{machine}", Tags: []string{tagTwin}, Metadata: readers,
		Summary: "One machine with its jobs, and the latest reports from it",
	}, func(_ context.Context, in *MachinePath) (*reply[Stations], error) {
		stations, err := s.stations(in.Site, in.Machine, jobsAhead)
		return answer(stations), err
	})
	huma.Register(s.api, huma.Operation{
		OperationID: "send-report", Method: http.MethodPost, Path: path + "/{machine}/reports", Tags: []string{tagChanges},
		Summary: "Report from a machine, or take a report back", Metadata: allow(auth.Operator, auth.Site),
		Description: "Answers once the report is stored. A refused one is answered with 409 or 422 and the reason.",
	}, s.sendReport)
}

// stations returns one machine of a site, or with no name all of them.
func (s *Server) stations(site, machine string, ahead int) (all Stations, err error) {
	all.Rate, all.Machines = s.backend.Rate(), []twin.Station{}
	s.backend.Read(func(t *twin.Twin, now plant.Time) {
		p := t.Plant()
		if p == nil {
			err = errNoPlant
			return
		}
		all.Now = p.Date(now)
		all.Timezone = all.Now.Location().String()
		for i := range p.Sites {
			for _, m := range p.Sites[i].Machines {
				if p.Sites[i].ID == site && (machine == "" || m.ID == machine) {
					station, _ := t.Station(m.ID, now, ahead)
					all.Machines = append(all.Machines, station)
				}
			}
		}
	})
	if err == nil && len(all.Machines) == 0 {
		err = noStation(site, machine)
	}
	return all, err
}

func noStation(site, machine string) error {
	if machine == "" {
		return huma.Error404NotFound(fmt.Sprintf("the plant has no site %.200q with machines", site))
	}
	return huma.Error404NotFound(fmt.Sprintf("site %.200q has no machine %.200q", site, machine))
}

func (s *Server) sendReport(ctx context.Context, in *reportInput) (*reply[StationReceipt], error) {
	if s.livePlant() == nil {
		return nil, huma.Error503ServiceUnavailable("takt has no plant yet; send the report again later")
	}
	if _, err := s.stations(in.Site, in.Machine, 0); err != nil {
		return nil, err
	}
	messages, err := in.Body.readings(in.Site, in.Machine)
	if err != nil {
		return nil, refuse(err)
	}
	result, _, err := s.change(ctx, twin.Entry{Messages: messages})
	if refused := len(result.Refusals); len(messages) > 1 && refused > 0 {
		var reasons []string
		for _, r := range result.Refusals {
			reasons = append(reasons, r.Reason)
		}
		if refused < len(messages) {
			reasons = append(reasons, "The report counts for the other orders")
		}
		err = huma.Error409Conflict(strings.Join(reasons, ". "))
	}
	if err != nil {
		return nil, err
	}
	receipt := StationReceipt{Status: "applied", Notes: notesOf(result)}
	if len(result.Repeats) == len(messages) {
		receipt.Status = "ignored"
	}
	receipt.Stations, err = s.stations(in.Site, in.Machine, jobsAhead)
	return answer(receipt), err
}

// The state that each action reports of a job, and of a machine.
var (
	jobActions     = map[string]reading.State{"start": reading.Started, "count": "", "stop": reading.Stopped, "finish": reading.Finished}
	machineActions = map[string]reading.State{"pause": reading.Stopped, "resume": reading.Running, "breakdown": reading.Down, "repaired": reading.Up}
)

// tapPayload is the JSON of a reading that is a tap.
type tapPayload struct {
	ID       string        `json:"tap_id"`
	At       time.Time     `json:"at,omitzero"`
	State    reading.State `json:"state,omitempty"`
	Machine  string        `json:"machine,omitempty"`
	AddDone  *float64      `json:"add_done,omitempty"`
	AddScrap *float64      `json:"add_scrap,omitempty"`
	Reason   string        `json:"reason,omitempty"`
	Repair   string        `json:"repair,omitempty"`
	Undo     string        `json:"undo_tap,omitempty"`
}

func (p tapPayload) to(a reading.Address) reading.Message {
	payload, _ := json.Marshal(p) // all of it came from JSON
	return reading.Message{Topic: a.Topic(), Payload: payload}
}

// readings returns a report as the readings that it stands for.
func (r *StationReport) readings(site, machine string) (messages []reading.Message, err error) {
	state, ofJobs := jobActions[r.Action]
	switch {
	case ofJobs != (len(r.Jobs) > 0):
		return nil, fmt.Errorf(`start, count, stop and finish need "jobs", and no other action has any; this is a %s`, r.Action)
	case (r.Action == "undo") != (r.Undo != ""):
		return nil, fmt.Errorf(`an undo needs "undo", the id of a report, and no other action has it; this is a %s`, r.Action)
	case (r.Reason != "" || r.Minutes > 0) && r.Action != "pause" && r.Action != "breakdown":
		return nil, fmt.Errorf(`only a pause or a breakdown has a "reason" or "minutes"; this is a %s`, r.Action)
	case !ofJobs:
		p := tapPayload{ID: r.ID, At: r.At, State: machineActions[r.Action], Reason: r.Reason, Undo: r.Undo}
		if r.Minutes > 0 {
			p.Repair = fmt.Sprintf("%dm", r.Minutes)
		}
		return []reading.Message{p.to(reading.Address{Source: site, Kind: reading.Machine, ID: machine})}, nil
	}
	named := map[reading.Address]bool{}
	for _, job := range r.Jobs {
		a := reading.Address{Source: site, Kind: reading.Operation, ID: job.Order, Operation: job.Operation}
		if named[a] {
			return nil, fmt.Errorf("%.200s/%.200s is listed twice; add its units up", job.Order, job.Operation)
		}
		named[a] = true
		messages = append(messages, tapPayload{ID: r.ID, At: r.At, State: state, Machine: machine, AddDone: job.Good, AddScrap: job.Bad}.to(a))
	}
	return messages, nil
}
