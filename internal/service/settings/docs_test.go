package settings

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"takt/internal/service/auth"
)

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile("../../../" + path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestManualListsEverySetting(t *testing.T) {
	manual := read(t, "docs/settings.md")
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	Flags(flags, Serve|Gateway|Worker|Client)
	flags.VisitAll(func(f *pflag.Flag) {
		if key := strings.ReplaceAll(f.Name, "-", "_"); key != "config" && !strings.Contains(manual, "`"+key+"`") {
			t.Errorf("docs/settings.md lacks %s", key)
		}
	})
}

func TestExamplesLoad(t *testing.T) {
	hash, err := auth.Hash("an example")
	if err != nil {
		t.Fatal(err)
	}
	examples := []string{read(t, "configs/takt.yaml")}
	pages := read(t, "docs/devices.md") + read(t, "docs/security.md") + read(t, "docs/alerts.md")
	for _, block := range regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(pages, -1) {
		examples = append(examples, strings.ReplaceAll(block[1], "$2a$10$…", hash))
	}
	for _, example := range examples {
		if _, err := load(t, t.TempDir(), example); err != nil {
			t.Errorf("%v\n%s", err, example)
		}
	}
}
