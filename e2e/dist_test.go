//go:build e2e

package e2e

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func TestDemoRunsFromTheArchive(t *testing.T) {
	dir := t.TempDir()
	run := func(in string, args ...string) string {
		t.Helper()
		cmd := exec.Command(args[0], args[1:]...)
		cmd.Dir = in
		out, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %v\n%s", args, err, out)
		}
		return string(out)
	}
	run("..", "go", "run", "./internal/tools/dist", "-version", "9.8.7", "-targets", runtime.GOOS+"/"+runtime.GOARCH, "-out", dir)
	folder := fmt.Sprintf("takt-9.8.7-%s-%s", runtime.GOOS, runtime.GOARCH)
	archive := folder + ".tar.gz"
	want := fmt.Sprintf("%x  %s\n", sha256.Sum256([]byte(readText(t, filepath.Join(dir, archive)))), archive)
	if got := readText(t, filepath.Join(dir, "SHA256SUMS")); got != want {
		t.Errorf("SHA256SUMS is %q, want %q", got, want)
	}
	run(dir, "tar", "xzf", archive)

	home := filepath.Join(dir, folder)
	if out := run(home, "./takt", "version"); !strings.Contains(out, "9.8.7") {
		t.Errorf("takt version: %s", out)
	}
	run(home, "./takt", "check", "configs/demo.yaml")

	cmd := exec.Command(filepath.Join(home, "takt"), "demo")
	cmd.Dir = t.TempDir()
	demo := launch(t, cmd)
	eventually(t, func() error {
		if !strings.Contains(strings.ToLower(demo.output()), "right shift") {
			return errors.New("the demo has shown no right shift")
		}
		return nil
	})
	if status := demo.stop(os.Interrupt); status != 0 {
		t.Errorf("the demo ended with status %d", status)
	}
}
