//go:build e2e

package e2e

import (
	"archive/zip"
	"bytes"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// capped returns a takt command that cannot allocate more than 1 GB.
func capped(args ...string) *exec.Cmd {
	return exec.Command("sh", append([]string{"-c", `ulimit -d 1048576 && exec "$0" "$@"`, takt}, args...)...)
}

// listOf joins n items, each made of a format and its number.
func listOf(n int, format string) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, format+",", i)
	}
	return strings.TrimSuffix(b.String(), ",")
}

type blanks struct{}

func (blanks) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = ' '
	}
	return len(p), nil
}

// workbookBomb returns a small workbook that unpacks to 300 MB.
func workbookBomb(t *testing.T) string {
	var b bytes.Buffer
	archive := zip.NewWriter(&b)
	sheet, err := archive.Create("xl/worksheets/sheet1.xml")
	if err == nil {
		_, err = io.CopyN(sheet, blanks{}, 300<<20)
	}
	if err != nil || archive.Close() != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestLimitsUnderAMemoryCap(t *testing.T) {
	const site, step = `"sites":[{"id":"s","machines":[{"id":"m"}]}]`, `{"id":"%d","options":[{"machine":"m","time":1}]}`
	aliases := "a0: &a0 [x, x, x, x, x, x, x, x, x]\n"
	for i := range 12 {
		aliases += fmt.Sprintf("      a%d: &a%d [%s]\n", i+1, i+1, strings.Repeat(fmt.Sprintf("*a%d,", i), 9))
	}
	plants := []struct{ name, text, want string }{
		{"machines.json", `{"orders":[],"sites":[{"id":"s","machines":[` + listOf(20_001, `{"id":"m%d"}`) + `]}]}`, "20000"},
		{"operations.json", `{` + site + `,"orders":[{"id":"o","operations":[` + listOf(200_001, step) + `]}]}`, "200000"},
		{"products.json", `{` + site + `,"products":[{"id":"p","operations":[` + listOf(10_000, step) + `]}],"orders":[` + listOf(10_000, `{"id":"%d","product":"p"}`) + `]}`, "200000"},
		{"deep.json", `{"orders":[],"sites":[{"id":"s","meta":` + strings.Repeat("[", 1_000_000), "64"},
		{"deep.yaml", "orders: []\nsites: [{id: s, meta: " + strings.Repeat("[", 65) + strings.Repeat("]", 65) + "}]", "64"},
		{"aliases.yaml", "orders: []\nsites:\n  - id: s\n    meta:\n      " + aliases, "alias"},
		{"long.json", `{` + site + `,"orders":[{"id":"o","operations":[{"id":"a","options":[{"machine":"m","time":6000000}]}]}]}`, "years"},
		{"bomb.xlsx", workbookBomb(t), "256 MB"},
	}
	says := func(text, want string) bool { return strings.Contains(strings.ReplaceAll(text, ",", ""), want) }

	t.Run("check", func(t *testing.T) {
		dir := t.TempDir()
		huge := writeText(t, filepath.Join(dir, "huge.json"), "{")
		if err := os.Truncate(huge, 2<<30); err != nil {
			t.Fatal(err)
		}
		files := map[string]string{huge: "256 MB"}
		for _, p := range plants {
			files[writeText(t, filepath.Join(dir, p.name), p.text)] = p.want
		}
		for path, want := range files {
			cmd := capped("check", path)
			if out, _ := cmd.CombinedOutput(); cmd.ProcessState.ExitCode() != 1 || !says(string(out), want) {
				t.Errorf("%s: %v, want status 1 and %q:\n%.500s", filepath.Base(path), cmd.ProcessState, want, out)
			}
		}
	})

	t.Run("serve", func(t *testing.T) {
		f := newFloorTwin(t)
		f.process = launch(t, capped(f.args...))
		f.awaitReady(t)
		for _, p := range plants {
			if status, text := f.request(http.MethodPut, "/api/v1/plant", strings.NewReader(p.text)); status/100 != 4 || !says(text, p.want) {
				t.Errorf("%s: got %d %.500s, want %q", p.name, status, text, p.want)
			}
		}
		for _, route := range [][2]string{{http.MethodPut, "/api/v1/plant"}, {http.MethodPost, "/api/v1/readings/ulm/machine/press7"}} {
			// The server may close the connection before the client reads its answer.
			if status, text := f.request(route[0], route[1], io.LimitReader(blanks{}, 2<<30)); status != 0 && status/100 != 4 {
				t.Errorf("2 GB to %s: got %d %s", route[1], status, text)
			}
		}

		d := newFloorDevice(t, f.mqtt, "", "").listen(t, "takt/v1/out/rejected")
		for payload, want := range map[string]string{
			`{"state":"down","x":"` + strings.Repeat("x", 256<<10) + `"}`:                "256 KB",
			`{"values":{` + listOf(257, `"v%d":1`) + `}}`:                                "256",
			`{"values":{"v":` + strings.Repeat("[", 65) + strings.Repeat("]", 65) + `}}`: "64 deep",
			`{"state":"down","repair":"100000h"}`:                                        "years",
		} {
			d.latest.Clear()
			d.send(t, "takt/v1/in/ulm/machine/press7", payload)
			d.await(t, "takt/v1/out/rejected", want)
		}
		for i := range 300 {
			d.send(t, "takt/v1/in/ulm/machine/press8", fmt.Sprintf(`{"values":{"v%d":1}}`, i))
		}
		large := strings.Repeat("x", 7<<20)
		for range 40 {
			d.send(t, "takt/v1/in/ulm/machine/press7", large)
		}
		d.send(t, "takt/v1/in/kempten/machine/saw", "down")
		if v := f.awaitState(t, "saw", "down"); len(v.machine("press8").Values) != 256 || v.machine("press7").State != "up" {
			t.Errorf("press8 has %d values, and press7 is %s", len(v.machine("press8").Values), v.machine("press7").State)
		}
	})
}
