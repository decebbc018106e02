package api

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"mime/multipart"
	"net"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"takt/ingest/sheets"
	"takt/twin/plant"
)

func (b *bench) orderIDs() (ids []string) {
	for _, o := range fetch[[]OrderStatus](b, "GET /api/v1/orders", "") {
		ids = append(ids, o.ID)
	}
	slices.Sort(ids)
	return ids
}

func TestOrderFileSaysWhatItDoesBeforeItCounts(t *testing.T) {
	b := newBench(t, shop)
	const file = "order,product,quantity\nSO-1,cap,5\nSO-3,cap,2\nSO-4,lid,1\n"
	for _, line := range []string{"POST /api/v1/whatif/orders?plan=false&", "PUT /api/v1/whatif/orders?", "PUT /api/v1/orders?"} {
		if got := b.orderIDs(); !slices.Equal(got, []string{"SO-1", "SO/2"}) {
			t.Fatalf("before %s the orders are %q", line, got)
		}
		r := fetch[UploadTrial](b, line+"mode=replace", file)
		if got := fmt.Sprint(r.Added, r.Changed, r.Removed); got != "[SO-3] [SO-1] [SO/2]" || len(r.Skipped) != 1 || !strings.Contains(r.Skipped[0], "lid") {
			t.Errorf("%s: got %s, and skips %q", line, got, r.Skipped)
		}
		if planned := r.Schedule != nil; planned != strings.HasPrefix(line, "PUT /api/v1/whatif") {
			t.Errorf("%s: planned is %v", line, planned)
		}
	}
	if got := b.orderIDs(); !slices.Equal(got, []string{"SO-1", "SO-3"}) {
		t.Errorf("the orders are %q", got)
	}
	if r := fetch[UploadReceipt](b, "PUT /api/v1/orders", `{"orders":[{"id":"SO-5","product":"cap"}]}`); len(r.Added) != 1 || len(r.Removed) != 0 {
		t.Errorf("a merge gives %+v", r)
	}
	b.call("PUT /api/v1/orders?as_of=teatime", file, http.StatusUnprocessableEntity)
	b.call("PUT /api/v1/orders?plan=false", file, http.StatusUnprocessableEntity)
	newBench(t, "").call("PUT /api/v1/orders", file, http.StatusNotFound)
}

func TestAProfileIsRememberedForItsHeaders(t *testing.T) {
	b := newBench(t, shop)
	const headers = "Beleg;Teil;Stk\n"
	var refused struct{ Tables []sheets.Table }
	answer := b.call("PUT /api/v1/orders", headers+"SO-3;cap;4\n", http.StatusUnprocessableEntity)
	if err := json.Unmarshal([]byte(answer), &refused); err != nil || len(refused.Tables) != 1 || refused.Tables[0].Headers[0].Sample != "SO-3" {
		t.Fatalf("unknown columns are answered with %s", answer)
	}

	if !strings.Contains(answer, `"errors":[{"file":"upload.csv"`) {
		t.Errorf("the faults do not name their file: %s", answer)
	}

	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	file, _ := form.CreateFormFile("file", "monday.csv")
	fmt.Fprint(file, headers+"SO-3;cap;4\n")
	_ = form.WriteField("profile", `{"tables":[{"as":"Orders","columns":{"order":"Beleg","product":"Teil","quantity":"Stk"}}]}`)
	_ = form.Close()
	request, recorded := httptest.NewRequest(http.MethodPut, "/api/v1/orders", &body), httptest.NewRecorder()
	request.Header.Set("Content-Type", form.FormDataContentType())
	if b.server.ServeHTTP(recorded, request); recorded.Code != http.StatusOK {
		t.Fatalf("with a profile: %d %s", recorded.Code, recorded.Body)
	}

	b.call("PUT /api/v1/orders?name=tuesday.csv", headers+"SO-4;cap;7\n", http.StatusOK)
	if o := fetch[OrderDetail](b, "GET /api/v1/orders/SO-4", ""); o.Quantity != 7 {
		t.Errorf("the next day's file gives %+v", o)
	}
}

func TestAnUploadCanChooseTheObjective(t *testing.T) {
	b := newBench(t, "")
	if r := fetch[UploadTrial](b, "POST /api/v1/whatif/plant?plan=false", shop); !r.DueDates || r.Objectives != nil || len(r.Warnings) == 0 {
		t.Errorf("due dates with no objective give %+v", r)
	}
	if r := fetch[UploadReceipt](b, "PUT /api/v1/plant?objective=tardiness", shop); len(r.Warnings) > 0 || len(r.Added) != 2 || r.Sites != 1 {
		t.Errorf("got %+v", r)
	}
	if got := fetch[Status](b, "GET /api/v1/status", "").Objectives; !slices.Equal(got, []plant.Objective{plant.Tardiness}) {
		t.Errorf("the objectives are %v", got)
	}
}

// stall begins an upload and sends no body. It returns once the server waits for that, with a function that reads the final status.
func (b *bench) stall(line string) (status func() int) {
	conn, err := net.Dial("tcp", strings.TrimPrefix(b.url, "http://"))
	if err != nil {
		b.t.Fatal(err)
	}
	b.t.Cleanup(func() { conn.Close() })
	fmt.Fprintf(conn, "%s HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1000\r\nExpect: 100-continue\r\n\r\n", line)
	answers := bufio.NewReader(conn)
	status = func() int {
		response, err := http.ReadResponse(answers, nil)
		if err != nil {
			b.t.Fatal(err)
		}
		_, _ = io.Copy(io.Discard, response.Body)
		response.Body.Close()
		return response.StatusCode
	}
	if got := status(); got != http.StatusContinue {
		b.t.Fatalf("%s: got %d", line, got)
	}
	return status
}

func TestAStalledUploadHoldsUpNoOther(t *testing.T) {
	b := newBench(t, shop)
	b.server.uploads.stall, b.server.triedUploads.stall = time.Hour, time.Hour
	for _, line := range []string{"PUT /api/v1/plant", "POST /api/v1/whatif/plant", "PUT /api/v1/orders"} {
		b.stall(line)
	}
	b.call("PUT /api/v1/plant", shop, http.StatusOK)
	b.call("POST /api/v1/whatif/plant?plan=false", shop, http.StatusOK)
}

func TestAStalledUploadTimesOut(t *testing.T) {
	b := newBench(t, "")
	b.server.uploads.stall = 50 * time.Millisecond
	if got := b.stall("PUT /api/v1/plant")(); got != http.StatusRequestTimeout {
		t.Errorf("got %d", got)
	}
	if held := b.server.uploads.held.Load(); held != 0 {
		t.Errorf("%d bytes still count as held", held)
	}
}

func TestAWhatIfThatWouldTakeTooMuchMemoryIsRefused(t *testing.T) {
	b := newBench(t, shop)
	list := func(format string) string {
		all := make([]string, 1500)
		for i := range all {
			all[i] = fmt.Sprintf(format, i)
		}
		return "[" + strings.Join(all, ",") + "]"
	}
	machines := "sites: [{id: s, machines: " + list("{id: m%d, group: g}")
	for want, huge := range map[string]string{
		"2250000 pairs of an operation": machines + "}]\norders: " + list("{id: o%d, operations: [{id: a, options: [{group: g, time: 1}]}]}"),
		"2250000 pairs of a worker":     machines + ", workers: " + list("{id: w%d, skills: {g: 1}}") + "}]\norders: []",
		"2344500 shifts":                machines + "}]\norders: []\ncalendars: " + list(`{id: c%d, shifts: [{days: [mon, tue, wed], from: "06:00", to: "14:00"}]}`),
	} {
		if got := b.call("POST /api/v1/whatif/plant", huge, http.StatusUnprocessableEntity); !strings.Contains(got, want) {
			t.Errorf("got %.300s, want %s", got, want)
		}
	}
}

func TestAWhatIfStopsWithItsCaller(t *testing.T) {
	s := newBench(t, shop).server
	ctx, leave := context.WithCancel(t.Context())
	go func() {
		for len(s.searching) == 0 && ctx.Err() == nil {
			time.Sleep(time.Millisecond)
		}
		leave()
	}()
	body := strings.NewReader(`{"objectives":["makespan","cost"],"seconds":10}`)
	recorded := httptest.NewRecorder()
	s.ServeHTTP(recorded, httptest.NewRequestWithContext(ctx, http.MethodPost, "/api/v1/whatif/fronts", body))
	if !strings.Contains(recorded.Body.String(), "canceled") || len(s.searching) > 0 || len(s.fronts.kept) > 0 {
		t.Errorf("it went on, and answered %d %.200s", recorded.Code, recorded.Body)
	}
}
