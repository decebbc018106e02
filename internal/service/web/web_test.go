package web

import (
	"io/fs"
	"net/http"
	"net/http/httptest"
	"path"
	"regexp"
	"strings"
	"testing"

	"takt/internal/service/auth"
)

func get(url, etag string) *httptest.ResponseRecorder {
	mux := http.NewServeMux()
	Mount(func(pattern string, h http.Handler, _ ...auth.Role) { mux.Handle(pattern, h) })
	request, answer := httptest.NewRequest(http.MethodGet, url, nil), httptest.NewRecorder()
	request.Header.Set("If-None-Match", etag)
	mux.ServeHTTP(answer, request)
	return answer
}

// With no build step, nothing else would notice a file that is named but missing.
func TestEveryFileThatIsNamedIsServed(t *testing.T) {
	naming := regexp.MustCompile(`(?:\} from |url\()"([^"]+)"|"(static/[^"]+)"`)
	named := 0
	err := fs.WalkDir(static, "static", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		answer := get("/"+name, "")
		if answer.Header().Get("Content-Type") == "" {
			t.Errorf("%s has no media type", name)
		}
		if strings.HasPrefix(name, "static/fonts/") {
			return nil
		}
		for _, match := range naming.FindAllStringSubmatch(answer.Body.String(), -1) {
			target := "/" + match[2]
			if match[1] != "" {
				target = path.Join("/", path.Dir(name), match[1])
			}
			named++
			if get(target, "").Code != http.StatusOK {
				t.Errorf("%s names %s, which is not served", name, match[0])
			}
		}
		return nil
	})
	if err != nil || named == 0 {
		t.Fatalf("found %d names: %v", named, err)
	}
}

func TestPageIsConfinedAndRevalidated(t *testing.T) {
	page := get("/", "")
	if policy := page.Header().Get("Content-Security-Policy"); !strings.HasPrefix(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
		t.Errorf("the policy is %q", policy)
	}
	if again := get("/", page.Header().Get("ETag")); again.Code != http.StatusNotModified {
		t.Errorf("an unchanged page is answered with %d", again.Code)
	}
	if folder := get("/static/views", ""); folder.Code != http.StatusNotFound {
		t.Errorf("a folder is answered with %d", folder.Code)
	}
}
