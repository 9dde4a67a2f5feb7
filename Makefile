GOLANGCI_LINT_VERSION := v2.15.0
GOLANGCI_LINT := .tools/golangci-lint-$(GOLANGCI_LINT_VERSION)/golangci-lint
# The pattern ./... leaves out testdata.
PACKAGES := ./... ./testdata/examples ./testdata/workload
FUZZTIME ?= 20s
SUDO := $(if $(filter 0,$(shell id -u)),,sudo)

.PHONY: build install test lint fuzz bench neovim

build:
	CGO_ENABLED=0 go build -trimpath -o bin/ ./cmd/codevs

install:
	CGO_ENABLED=0 go install -trimpath ./cmd/codevs

test: neovim lint
	go test -race ./...

lint: $(GOLANGCI_LINT)
	go vet $(PACKAGES)
	GOOS=windows go build ./...
	GOOS=darwin go build ./...
	$(GOLANGCI_LINT) run $(PACKAGES)

# Go runs one fuzz target at a time.
fuzz:
	@set -e; for package in $$(go list ./...); do \
		for target in $$(go test -list '^Fuzz' $$package | grep '^Fuzz'); do \
			echo "$$package $$target"; \
			go test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 10x $$package; \
		done; \
	done

bench:
	go test -p 1 -run '^$$' -bench . -benchmem ./...

# The server is tested in a real editor.
neovim:
	@command -v nvim >/dev/null || \
		if command -v apt-get >/dev/null; then \
			$(SUDO) apt-get update -q && $(SUDO) env DEBIAN_FRONTEND=noninteractive apt-get install -qy --no-install-recommends neovim; \
		elif command -v brew >/dev/null; then brew install neovim; \
		else echo "Neovim is not installed: the tests that drive it will be skipped."; fi

$(GOLANGCI_LINT):
	GOBIN="$(CURDIR)/$(@D)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)
