//go:build e2e

package e2e

import (
	"bytes"
	"fmt"
	"mime/multipart"
	"net/http"
	"strings"
	"testing"

	"takt/twin/plant"
)

// Matching one more column keeps the rest of a remembered profile: its plant, its order of dates, and a column's further keys.
func TestControlRoomKeepsAProfile(t *testing.T) {
	const (
		headers = "Beleg;Gang;Platz;Dauer;Wunsch;Stk\n"
		profile = `
date_order: dmy
plant: {name: Werk, start: 2027-03-01T06:00:00Z, objective: tardiness}
tables: {as: Operations, columns: {order: Beleg, step: Gang, machine: Platz, time: {from: Dauer, per: 10}, due: Wunsch}}`
	)
	r := newRoom(t)
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	file, _ := form.CreateFormFile("file", "monday.csv")
	fmt.Fprint(file, headers+"A;cut;saw;20;04/03/27;5\n")
	_ = form.WriteField("profile", profile)
	_ = form.Close()
	request, _ := http.NewRequest(http.MethodPut, r.twin.url+"/api/v1/plant", &body)
	request.Header.Set("Content-Type", form.FormDataContentType())
	response, err := r.twin.client.Do(request)
	if err != nil || response.StatusCode != http.StatusOK {
		t.Fatalf("the first upload gives %+v, %v", response, err)
	}
	response.Body.Close()
	r.await(hasOrder("A"))

	r.menu("Upload a plant")
	r.pick(r.file("tuesday.csv", headers+"B;cut;saw;20;02/03/27;7\n"))
	r.see("dialog", "Adds 1 order")
	r.click(r.locate("the columns", `$(%s)`, "dialog summary"))
	for _, choice := range [][2]string{{"Meaning of Stk", "quantity"}, {"Unit of Dauer", "hours"}} {
		r.choose(`[aria-label="`+choice[0]+`"]`, choice[1])
		r.gone("dialog .waiting")
	}
	r.confirm("Replace plant", hasOrder("B"))

	_, text := r.twin.request(http.MethodGet, "/api/v1/plant", nil)
	p, err := plant.Read(strings.NewReader(text), "plant.json")
	if err != nil {
		t.Fatal(err)
	}
	o := plant.NewIndex(p).Order("B")
	if p.Name != "Werk" || o.Quantity != 7 || *o.Due != 18*plant.Hour || o.Operations[0].Options[0].Time != plant.Work(2*plant.Hour) {
		t.Errorf("the plant is %s", text)
	}
}
