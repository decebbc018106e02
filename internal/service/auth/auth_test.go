package auth

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"golang.org/x/crypto/bcrypt"
)

// guardOf returns a guard whose users are named after their roles, each with the password "secret".
func guardOf(t *testing.T, roles ...Role) *Guard {
	t.Helper()
	hash, _ := bcrypt.GenerateFromPassword([]byte("secret"), bcrypt.MinCost)
	var users []User
	for _, role := range roles {
		users = append(users, User{Name: string(role), Role: role, Hash: string(hash)})
	}
	g, err := New(users)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// ask returns the status of a request such as "GET /", with headers as names and values in turn.
func ask(g *Guard, request, user string, headers ...string) int {
	method, target, _ := strings.Cut(request, " ")
	r := httptest.NewRequest(method, target, nil)
	r.Host = "127.0.0.1:8080"
	if name, password, _ := strings.Cut(user+":secret", ":"); user != "" {
		r.SetBasicAuth(name, password)
	}
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
		if headers[i] == "Host" {
			r.Host = headers[i+1]
		}
	}
	w := httptest.NewRecorder()
	g.HTTP(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if From(r.Context()).Name != user && r.URL.Path != "/readyz" {
			w.WriteHeader(http.StatusTeapot)
		}
	}), HTTPOptions{Addr: "127.0.0.1:8080", PublicURL: "https://takt.example"}).ServeHTTP(w, r)
	return w.Code
}

func TestAnotherOriginCannotDriveALocalTakt(t *testing.T) {
	const post = "POST /api/v1/readings/north/machine/m"
	for _, c := range []struct {
		request string
		headers []string
		want    int
	}{
		{post, nil, 200},
		{post, []string{"Origin", "http://127.0.0.1:8080"}, 200},
		{post, []string{"Origin", "https://takt.example"}, 200},
		{post, []string{"Origin", "https://other.example"}, 403},
		{post, []string{"Origin", "http://127.0.0.1:3000", "Sec-Fetch-Site", "same-site"}, 403},
		{post, []string{"Origin", "null"}, 403},
		{"GET /", []string{"Host", "LOCALHOST:8080"}, 200},
		{"GET /", []string{"Host", "[::1]:8080"}, 200},
		{"GET /", []string{"Host", "takt.example"}, 200},
		{"GET /", []string{"Host", "rebound.example:8080", "Sec-Fetch-Site", "same-origin"}, 403},
		{"GET /", []string{"Host", "127.0.0.1.rebound.example"}, 403},
	} {
		if got := ask(guardOf(t), c.request, "", c.headers...); got != c.want {
			t.Errorf("%s %v: got %d, want %d", c.request, c.headers, got, c.want)
		}
	}
}

func TestWrongPasswordsCostLittleAndLockNobodyOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const work, attack = 50 * time.Millisecond, 20 * time.Second
		g := guardOf(t, Site, Planner)
		var hashed atomic.Int64
		g.verifier.compare = func(_, password []byte) error {
			hashed.Add(1)
			time.Sleep(work)
			if string(password) != "secret" {
				return ErrDenied
			}
			return nil
		}
		ctx, cancel := context.WithTimeout(t.Context(), attack)
		defer cancel()
		var attackers sync.WaitGroup
		for i := range 200 {
			attackers.Go(func() {
				for ctx.Err() == nil {
					if _, err := g.Login(ctx, "attacker", []string{"site", "planner", "nobody"}[i%3], "guess"); err == nil {
						t.Error("a wrong password got in")
					}
				}
			})
		}
		time.Sleep(time.Second)
		peer := "honest"
		for g.verifier.turn(peer) == g.verifier.turn("attacker") {
			peer += "!"
		}
		for range 1000 {
			if _, err := g.Login(t.Context(), peer, "planner", "secret"); err != nil {
				t.Fatalf("the right password: %v", err)
			}
		}
		attackers.Wait()
		if spent := time.Duration(hashed.Load()) * work; spent > attack/10+3*work {
			t.Errorf("bcrypt worked %v of %v", spent, attack)
		}
		if _, err := g.Login(t.Context(), peer, "planner", "guess"); !errors.Is(err, ErrDenied) {
			t.Errorf("a wrong password after the right one: %v", err)
		}
	})
}

func TestHashLogsIn(t *testing.T) {
	hash, err := Hash("correct horse")
	if err != nil {
		t.Fatal(err)
	}
	g, err := New([]User{{Name: "north", Role: Site, Hash: hash}})
	if err != nil {
		t.Fatal(err)
	}
	if c, err := g.Login(t.Context(), "", "north", "correct horse"); err != nil || !c.MaySee("north") || c.MaySee("south") {
		t.Errorf("got %+v, %v", c, err)
	}
}
