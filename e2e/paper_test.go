//go:build e2e

package e2e

import (
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
)

// longPlant has more machines than the screen shows at first, and on the first of them more work than a sheet holds.
func longPlant(machines, orders int) string {
	text := "start: 2027-03-22T06:00:00Z\nsites:\n  - id: north\n    machines:\n"
	for i := range machines {
		text += fmt.Sprintf("      - {id: press-%02d}\n", i)
	}
	text += "orders:\n"
	for i := range orders {
		text += fmt.Sprintf("  - {id: SO-%03d, operations: [{id: form, options: [{machine: press-00, time: 200}]}]}\n", i)
	}
	return text
}

func output(t *testing.T, program string, args ...string) string {
	t.Helper()
	out, err := exec.Command(program, args...).Output()
	if err != nil {
		t.Fatalf("%s, of poppler-utils or zbar-tools: %v", program, err)
	}
	return string(out)
}

// print makes a PDF of the page as the browser's own menu does, and returns its path and the text of each sheet.
func (b *browser) print() (path string, sheets []string) {
	b.t.Helper()
	pdf, err := chromedp.Call(b.ctx, page.PrintToPDF, page.PrintToPDFParams{})
	path = filepath.Join(b.t.TempDir(), "lists.pdf")
	if err != nil || os.WriteFile(path, pdf.Data, 0o600) != nil {
		b.t.Fatal("printing: ", err)
	}
	return path, strings.Split(strings.TrimSuffix(output(b.t, "pdftotext", "-layout", path, "-"), "\f"), "\f")
}

func TestAPrintedListIsWhole(t *testing.T) {
	const machines, orders = 50, 60
	f := newFloorTwin(t, "--clock", "readings", "--public-url", "http://plant.test:8080")
	writeText(t, f.args[1], longPlant(machines, orders))
	f.start(t)
	f.awaitReady(t)
	b := newBrowser(t)
	b.do(chromedp.Navigate(f.url + "/#dispatch"))
	b.see(".sheets", "press-00", "Show more")
	path, sheets := b.print()

	long := len(sheets) - machines + 1 // sheets of the first machine
	if long < 2 {
		t.Fatalf("%d machines take %d sheets", machines, len(sheets))
	}
	for i, sheet := range sheets {
		machine := fmt.Sprintf("press-%02d", max(i-long+1, 0))
		if !strings.HasPrefix(strings.TrimSpace(sheet), machine) || !strings.Contains(sheet, "Revision") || i < long && !strings.Contains(sheet, " Mar") {
			t.Errorf("sheet %d, of %s, reads %q", i+1, machine, sheet)
		}
	}
	for i, all := 0, strings.Join(sheets, ""); i < orders; i++ {
		if n := strings.Count(all, fmt.Sprintf("SO-%03d", i)); n != 1 {
			t.Errorf("order %d is printed %d times", i, n)
		}
	}

	image := filepath.Join(t.TempDir(), "sheet")
	output(t, "pdftoppm", "-f", "2", "-l", "2", "-singlefile", "-png", path, image)
	want := "http://plant.test:8080/operator?" + url.Values{"site": {"north"}, "machine": {"press-00"}}.Encode()
	if got := strings.TrimSpace(output(t, "zbarimg", "--quiet", "--raw", image+".png")); got != want {
		t.Errorf("the code on the second sheet reads %q", got)
	}
}

func TestAListFromLocalhostSaysWhyItHasNoCode(t *testing.T) {
	f := newFloorTwin(t)
	f.start(t)
	f.awaitReady(t)
	b := newBrowser(t)
	b.do(chromedp.Navigate(f.url + "/#dispatch/saw"))
	b.see(".sheets.single", "SO-2")
	if _, sheets := b.print(); len(sheets) != 1 || !strings.Contains(sheets[0], "There is no code") || !strings.Contains(sheets[0], "public_url") {
		t.Errorf("the sheets read %q", sheets)
	}
}
