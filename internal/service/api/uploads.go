package api

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"takt/ingest/sheets"
	"takt/twin"
	"takt/twin/plant"
)

// UploadReport says what an upload does to the order book, and how its files were read.
type UploadReport struct {
	twin.UploadResult
	Tables     []sheets.Table    `json:"tables,omitempty" doc:"Of spreadsheets: what each column was taken to mean"`
	Profile    json.RawMessage   `json:"profile,omitempty" doc:"The profile that they were read by"`
	Objectives []plant.Objective `json:"objectives,omitempty" doc:"Those that a plant file gives"`
	DueDates   bool              `json:"due_dates,omitempty" doc:"Whether a plant file gives any"`
}

// UploadReceipt is the answer to an upload that is stored.
type UploadReceipt struct {
	UploadReport
	Name     string `json:"name" doc:"Of the plant"`
	Sites    int    `json:"sites"`
	Orders   int    `json:"orders" doc:"In the file"`
	Revision int    `json:"revision,omitempty" doc:"With a trial: the revision that put it in force"`
}

// UploadTrial is what an upload would lead to. With plan=false it has no trial, head or schedule.
type UploadTrial struct {
	Trial
	UploadReport
}

// uploadProblem refuses an upload. It says how the tables were read, so that the caller can match their columns.
type uploadProblem struct {
	*huma.ErrorModel
	Errors  []fileFault     `json:"errors,omitempty"`
	Tables  []sheets.Table  `json:"tables,omitempty"`
	Profile json.RawMessage `json:"profile,omitempty"`
}

// fileFault is a [huma.ErrorDetail] that names its file.
type fileFault struct {
	File     string `json:"file,omitempty"`
	Line     int    `json:"line,omitempty"`
	Location string `json:"location,omitempty"`
	Message  string `json:"message"`
}

type plantUpload struct {
	Files
	Objective []plant.Objective `query:"objective" enum:"makespan,cost,quality,tardiness,profit" doc:"In place of the file's own"`
	Start     string            `query:"start" enum:"afresh,keep" doc:"afresh forgets what has happened; keep admits an earlier start"`
}

type ordersUpload struct {
	Files
	Mode string `query:"mode" enum:"merge,replace" default:"merge" doc:"replace also closes the orders that earlier files brought and this one lacks"`
}

// uploadInput is the input of an upload, which turns its files into an entry of the log.
type uploadInput[In any] interface {
	*In
	files() *Files
	// entry reads the files for the live plant, which may be nil. The summary is filled in even if that fails.
	entry(u sheets.Upload, live *plant.Plant) (twin.Entry, sheets.Summary, error)
}

func (in *plantUpload) entry(u sheets.Upload, live *plant.Plant) (twin.Entry, sheets.Summary, error) {
	options := twin.Upload{Afresh: in.Start == "afresh", KeepStart: in.Start == "keep"}
	var start time.Time
	if live != nil && !options.Afresh {
		start = live.Start
	}
	u.Objectives = in.Objective
	p, summary, err := u.Plant(start)
	if err == nil && p.Start.IsZero() {
		p.Start = start
	}
	return twin.Entry{Plant: p, Upload: options}, summary, err
}

func (in *ordersUpload) entry(u sheets.Upload, live *plant.Plant) (twin.Entry, sheets.Summary, error) {
	if live == nil {
		return twin.Entry{}, sheets.Summary{}, errNoPlant
	}
	book, summary, err := u.Orders(live)
	return twin.Entry{Orders: book, Upload: twin.Upload{Replace: in.Mode == "replace"}}, summary, err
}

func (s *Server) routeUploads() {
	const faults = " Files with faults are answered with 422, and errors lists them all."
	routeUpload[plantUpload](s, huma.Operation{
		OperationID: "replace-plant", Path: "/plant", Summary: "Replace the plant", RequestBody: uploadBody(plantSchema()),
		Description: "What has happened is kept, as are orders that came as readings and that the file does not name." + faults,
	})
	routeUpload[ordersUpload](s, huma.Operation{
		OperationID: "put-orders", Path: "/orders", Summary: "Take a file of orders", RequestBody: uploadBody(&huma.Schema{}),
		Description: "Receipts and stock may come along. It changes only what differs from the last file." + faults,
	})
}

// routeUpload registers the PUT of some files, and its form under /whatif that only tries them.
func routeUpload[In any, P uploadInput[In]](s *Server, op huma.Operation) {
	op.Method, op.Tags = http.MethodPut, []string{tagChanges}
	registerUpload(s.api, asChange(op), func(ctx context.Context, in *In) (*reply[UploadReceipt], error) {
		if !P(in).files().Plan {
			return nil, huma.Error422UnprocessableEntity("plan=false works only in a what-if; a real upload is always planned")
		}
		e, summary, err := s.readUpload(ctx, s.uploads, P(in).files(), P(in).entry)
		if err != nil {
			return nil, err
		}
		result, revision, err := s.change(ctx, e)
		if err != nil {
			return nil, refuseUpload(err, summary)
		}
		receipt := UploadReceipt{UploadReport: reportOf(e, result, summary), Revision: revision}
		if p := s.livePlant(); p != nil {
			receipt.Name, receipt.Sites = p.Name, len(p.Sites)
		}
		if e.Plant != nil {
			receipt.Orders = len(e.Plant.Orders)
		} else {
			receipt.Orders = len(e.Orders.Orders)
		}
		return answer(receipt), nil
	})
	for _, trial := range asTrials(op) {
		registerUpload(s.api, trial, func(ctx context.Context, in *In) (*reply[UploadTrial], error) {
			e, summary, err := s.readUpload(ctx, s.triedUploads, P(in).files(), P(in).entry)
			if err != nil {
				return nil, err
			}
			var tried Trial
			var result twin.Result
			if P(in).files().Plan {
				tried, result, err = s.try(ctx, e)
			} else {
				result, err = s.preview(ctx, e)
			}
			if err != nil {
				return nil, refuseUpload(err, summary)
			}
			return answer(UploadTrial{tried, reportOf(e, result, summary)}), nil
		})
	}
}

// preview returns what an entry would do to the twin, without planning it.
func (s *Server) preview(ctx context.Context, e twin.Entry) (twin.Result, error) {
	done, err := s.triedUploads.parsing.take(ctx)
	if err != nil {
		return twin.Result{}, err
	}
	defer done()
	_, _, result, err := s.dryRun(e)
	return result, err
}

// readUpload receives the files of a request, and turns them into an entry of the log.
func (s *Server) readUpload(
	ctx context.Context, limits *uploadLimits, in *Files, entry func(sheets.Upload, *plant.Plant) (twin.Entry, sheets.Summary, error),
) (e twin.Entry, summary sheets.Summary, err error) {
	upload, done, err := limits.receive(ctx, in, uploadLimit(ctx))
	if err != nil {
		return e, summary, err
	}
	defer done()
	var live *plant.Plant
	var profiles map[string][]byte
	s.backend.Read(func(t *twin.Twin, _ plant.Time) { live, profiles = t.Plant(), t.Profiles() })
	upload.Recall = func(key string) []byte { return profiles[key] }
	if e, summary, err = entry(upload, live); err != nil {
		return e, summary, refuseUpload(err, summary)
	}
	if upload.Profile.Content != nil && summary.Key != "" {
		e.Upload.Profiles = map[string][]byte{summary.Key: upload.Profile.Content}
	}
	if e.Plant != nil && (live == nil || e.Upload.Afresh) {
		live = e.Plant
	}
	e.Upload.AsOf, err = in.moment(live.Timebase)
	return e, summary, err
}

// refuseUpload returns the answer to files with faults, or adds their tables to the answer that an error is.
func refuseUpload(err error, summary sheets.Summary) error {
	refused := uploadProblem{Tables: summary.Tables, Profile: summary.Profile}
	if faults, ok := errors.AsType[plant.Faults](err); ok {
		refused.ErrorModel = refuse(err)
		for _, f := range faults {
			refused.Errors = append(refused.Errors, fileFault{f.File, f.Line, f.Place, f.Message})
		}
		return refused
	}
	if model, ok := errors.AsType[*huma.ErrorModel](err); ok && model.Status != http.StatusTooManyRequests { // which has headers to keep
		refused.ErrorModel = model
		for _, detail := range model.Errors {
			refused.Errors = append(refused.Errors, fileFault{Location: detail.Location, Message: detail.Message})
		}
		return refused
	}
	return err
}

// reportOf joins what the reader of the files and the twin have to say about an upload.
func reportOf(e twin.Entry, result twin.Result, summary sheets.Summary) UploadReport {
	report := UploadReport{Tables: summary.Tables, Profile: summary.Profile, Objectives: summary.Objectives}
	if result.Upload != nil {
		report.UploadResult = *result.Upload
	}
	sentences := func(faults []plant.Fault, more []string) []string {
		all := make([]string, len(faults))
		for i := range faults {
			all[i] = plant.Faults{faults[i]}.Error()
		}
		return append(all, more...)
	}
	report.Skipped, report.Warnings = sentences(summary.Skipped, report.Skipped), sentences(summary.Warnings, report.Warnings)
	report.DueDates = e.Plant != nil && slices.ContainsFunc(e.Plant.Orders, func(o plant.Order) bool { return o.Due != nil })
	return report
}
