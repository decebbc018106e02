//go:build e2e

package e2e

import (
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// TestGettingStarted follows the manual's first page word for word, but on free ports. A block with a file name is that file.
// Each command of a console block must succeed, and print what the page shows. One that only looks may take a while to do so.
func TestGettingStarted(t *testing.T) {
	f, dir := newFloorTwin(t), t.TempDir()
	page := strings.ReplaceAll(readText(t, "../docs/getting-started.md"), "http://127.0.0.1:8080", f.url)
	run := func(command, want string) error {
		cmd := exec.Command("sh", "-c", strings.Replace(command, "curl http", "curl --fail-with-body http", 1))
		cmd.Dir, cmd.Env = dir, append(os.Environ(), "PATH="+filepath.Dir(takt)+":"+os.Getenv("PATH"))
		if out, err := cmd.CombinedOutput(); err != nil || want != "" && string(out) != want {
			return fmt.Errorf("%s: got %v and\n%swant\n%s", command, err, out, want) //nolint:errorlint // err may be nil
		}
		return nil
	}
	for _, block := range regexp.MustCompile("(?s)```(\\w+) ?(\\S*)\n(.*?)```").FindAllStringSubmatch(page, -1) {
		if block[1] != "console" {
			writeText(t, filepath.Join(dir, block[2]), block[3])
			continue
		}
		for _, step := range strings.Split(block[3], "$ ")[1:] {
			switch command, want, _ := strings.Cut(step, "\n"); {
			case strings.HasPrefix(command, "takt serve"):
				ports := []string{"--http", strings.TrimPrefix(f.url, "http://"), "--mqtt", f.mqtt, "--nats", f.nats}
				cmd := exec.Command(takt, append(strings.Fields(command)[1:], ports...)...)
				cmd.Dir = dir
				f.process = launch(t, cmd)
				f.awaitStatus(t, "/api/v1/schedule", http.StatusOK)
			case strings.HasPrefix(command, "curl -s"):
				eventually(t, func() error { return run(command, want) })
			default:
				if err := run(command, want); err != nil {
					t.Fatal(err)
				}
			}
		}
	}
	eventually(t, func() error {
		return run("curl -s "+f.url+"/api/v1/schedule | jq -c '[.operations[].order] | unique'", `["700","701","702","703","704"]`+"\n")
	})
}
