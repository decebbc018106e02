VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)

# The folder with the public benchmarks, the reference cases and the referee. Without it, e2e skips the tests that read it.
TAKT_REFERENCE ?=

.PHONY: build demo test race e2e lint dist clean

build: ## Build bin/takt
	CGO_ENABLED=0 go build -ldflags "-X main.version=$(VERSION)" -o bin/takt ./cmd/takt

demo: build ## Run a twin and a simulated floor
	bin/takt demo

test: ## Run the tests that need only Go
	go test ./...

race: ## Run the tests of the concurrent packages under the race detector; it needs a C compiler
	go test -race -skip EachFileOfADataFolder ./ingest ./twin/store ./internal/messaging/... ./internal/service/... ./solvers/internal/search

e2e: ## Run the tests with Mosquitto, Chromium, Node.js, docker-compose and Python; .ci/run installs them
	TAKT_REFERENCE=$(abspath $(TAKT_REFERENCE)) go test -tags e2e -count 1 -timeout 15m ./e2e

lint: ## Lint and type-check the Go code and the page
	go vet ./...
	golangci-lint run
	cd internal/service/web && npm run check

dist: ## Build the archives for every platform into dist
	go run ./internal/tools/dist -version $(VERSION)

clean:
	rm -rf bin dist
