//go:build e2e

package e2e

import (
	"net/http"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

const capPlant = `
start: 2027-03-01T06:00
timezone: Europe/Berlin
objective: tardiness
due_time: "22:00"
sites: [{id: north, reports_progress: true, machines: [{id: press}]}]
items: [{id: PP, stock: 100, lead_time: 5d}]
products: [{id: cap, operations: [{id: mold, uses: [{item: PP, per_unit: 0.01}], options: [{machine: press, time_per_unit: 6s}]}]}]
orders: []
`

// TestSync sends an ERP's exports of several days to a running takt, as a cron job would.
func TestSync(t *testing.T) {
	f, dir := newFloorTwin(t, "--clock", "readings"), t.TempDir()
	f.args[1] = writeText(t, filepath.Join(dir, "plant.yaml"), capPlant)
	f.start(t)
	f.awaitReady(t)
	writeText(t, filepath.Join(dir, "erp.yaml"), "{date_order: dmy, tables: [{as: Orders, columns: {order: Beleg, product: Teil, open: Rest, due: Wunsch}}]}")
	const header = "Beleg;Teil;Rest;Wunsch\n"
	for _, day := range []struct {
		export, flags string
		fails         bool
		want          []string
	}{
		{header + "A;cap;5000;02/03/27", "", true, []string{`the header has no column "order"`}},
		{header + "A;cap;5000;02/03/27", "--profile erp.yaml --dry-run", false, []string{"added    A", "dry run"}},
		{header + "A;cap;5000;02/03/27\nB;cap;900;04/03/27\nC;cup;1;", "--profile erp.yaml", false, []string{"2 added, 0 changed, 0 removed, 1 skipped", `no product "cup"`}},
		{header + "A;cap;5000;02/03/27\nB;cap;900;04/03/27", "", false, []string{"0 added, 0 changed, 0 removed"}},
		{header + "A;cap;many;02/03/27\nD;cap;1;", "", true, []string{`row 2, column C (Rest): "many" is not a number`}},
		{"Item;On hand\nPP;40", "--mode replace", false, []string{"stock    PP", "0 removed"}},
		{header + "B;cap;900;03/03/27\nD;cap;10;", "--mode replace", false, []string{"added    D", "changed  B: due", "removed  A"}},
	} {
		writeText(t, filepath.Join(dir, "export.csv"), day.export)
		cmd := exec.Command(takt, append([]string{"sync", "export.csv", "--url", f.url}, strings.Fields(day.flags)...)...)
		cmd.Dir = dir
		out, err := cmd.CombinedOutput()
		for _, want := range day.want {
			if !strings.Contains(string(out), want) || (err != nil) != day.fails {
				t.Errorf("%q %s: got %v and\n%swant %s", day.export, day.flags, err, out, want)
			}
		}
	}
	if _, text := f.request(http.MethodGet, "/api/v1/plant", nil); !strings.Contains(text, `"stock": 40`) || !strings.Contains(text, `"due": 3840`) {
		t.Errorf("the plant is %s", text)
	}
}
