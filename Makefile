GOLANGCI_LINT_VERSION := v2.15.0
GOLANGCI_LINT := .tools/golangci-lint-$(GOLANGCI_LINT_VERSION)/golangci-lint
# Debian's Neovim is old, so the set-up is tested in this one too.
NVIM_VERSION := 0.12.2
NVIM := .tools/nvim-$(NVIM_VERSION)
# The pattern ./... leaves out testdata.
PACKAGES := ./... ./testdata/examples ./testdata/network ./testdata/postgres ./testdata/workload
FUZZTIME ?= 20s
SUDO := $(if $(filter 0,$(shell id -u)),,sudo)
# VS Code is large, so checkouts share one copy.
export CODEVS_VSCODE ?= $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/codevs/vscode
NODE_MODULES := editor-ext/node_modules/.package-lock.json
# It runs on this system, whichever GOOS and GOARCH name.
DIST := GOOS= GOARCH= go run ./cmd/dist
# These are for the command line, and are not taken from the environment.
VERSION :=
TARGETS :=

.PHONY: build install dist vsix test test-tools test-vscode lint fuzz soak bench bench-relay
.PHONY: neovim emacs tmux git postgres nginx pgbouncer strace

build:
	CGO_ENABLED=0 go build -trimpath -o bin/ ./cmd/codevs

install:
	CGO_ENABLED=0 go install -trimpath ./cmd/codevs

# VERSION=v1.2.3 names the release, and TARGETS="linux/amd64 darwin/arm64" picks systems.
dist: $(NODE_MODULES)
	$(DIST) -version "$(VERSION)" $(TARGETS)

# GOOS and GOARCH choose another system.
vsix: $(NODE_MODULES)
	$(DIST) -version "$(VERSION)" -only vsix -o bin/vsix "$$(go env GOOS)/$$(go env GOARCH)"
	mv bin/vsix/*.vsix bin/codevs.vsix
	rm -r bin/vsix

# Downloads leave the processor idle, so the linters run beside them.
test: git
	$(MAKE) --no-print-directory -j2 lint test-tools
	$(MAKE) --no-print-directory test-vscode
	go test -race ./...

# One at a time, since apt takes a lock.
test-tools:
	@for tool in postgres nginx pgbouncer strace neovim emacs tmux; do $(MAKE) --no-print-directory $$tool || exit; done
ifeq ($(shell uname -sm),Linux x86_64)
	editor-ext/test/install-vscode.sh "$(CODEVS_VSCODE)"
endif

# ONLY picks tests by their titles.
test-vscode: build vsix neovim emacs tmux
ifeq ($(shell uname -sm),Linux x86_64)
	editor-ext/test/install-vscode.sh "$(CODEVS_VSCODE)"
	cd editor-ext && npm test --silent -- --grep "$(or $(ONLY),.)"
else
	@echo "The tests in VS Code need Linux on x86-64, and are skipped."
endif

lint: $(GOLANGCI_LINT) $(NODE_MODULES)
	go vet $(PACKAGES)
	GOOS=windows go build ./...
	GOOS=darwin go build ./...
	$(GOLANGCI_LINT) run $(PACKAGES)
	cd editor-ext && npm run --silent lint

# Plays SEEDS simulated sessions, in memory if the system has a folder for that. Then fails and
# crashes a simulated disk, and kills a relay under load KILLS times on each store.
# SEED repeats the choices of such a run.
# First, a large session crosses a slow link.
soak: git postgres nginx
	go test -count 1 -run '^TestSlowLink$$' ./collab/client -slow
	$(if $(wildcard /dev/shm),TMPDIR=/dev/shm) go test -count 1 -timeout 4h -run '^TestSimulation$$' ./collab/client -seeds $(or $(SEEDS),10000)
	go test -count 1 -timeout 1h -run '^TestFailuresAndCrashes$$' ./collab/internal/lsm -seeds 500
	go test -v -count 1 -timeout 2h -run '/^kill$$' ./collab/internal/faults -kills $(or $(KILLS),300) -seed $(or $(SEED),$(shell date +%s))

# Go runs one fuzz target at a time.
fuzz:
	@set -e; for package in $$(go list ./...); do \
		for target in $$(go test -list '^Fuzz' $$package | grep '^Fuzz'); do \
			echo "$$package $$target"; \
			go test -run '^$$' -fuzz "^$$target\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 10x $$package; \
		done; \
	done

bench: bench-relay
	go test -p 1 -run '^$$' -bench . -benchmem ./...

# Keystrokes among 2 and among 50 clients, steps a second, and the memory of 1,000 clients.
bench-relay: build
	go build -o bin/ ./collab/internal/load
	bin/load -clients 2 -time 12s
	bin/load -clients 50
	bin/load -sessions 100 -rate 0
	bin/load -sessions 500 -rate 1 -time 80s

# $(call debian,TEST,PACKAGES[,&& THEN]) installs Debian's PACKAGES if the shell command TEST fails.
debian = @{ $(1); } >/dev/null 2>&1 || \
	if command -v apt-get >/dev/null; then \
		$(SUDO) apt-get update -q && $(SUDO) env DEBIAN_FRONTEND=noninteractive apt-get install -qy --no-install-recommends $(2) $(3); \
	else $(call missing,$(2)); fi
# With REQUIRE_TOOLS=yes, as in CI, a program that cannot be installed is an error.
missing = echo "Not installed: $(1). The tests that need this cannot run."; test -z "$(REQUIRE_TOOLS)"

# The server is tested in real editors.
neovim:
	@command -v nvim >/dev/null || ! command -v brew >/dev/null || brew install neovim
	$(call debian,command -v nvim,neovim)
	@test -x $(NVIM)/bin/nvim || \
		if command -v micromamba >/dev/null; then micromamba create -qy -p "$(CURDIR)/$(NVIM)" --override-channels -c conda-forge nvim=$(NVIM_VERSION); \
		else $(call missing,micromamba and Neovim $(NVIM_VERSION)); fi

emacs:
	$(call debian,emacs --batch --eval "(progn (package-initialize) (require 'eglot))",emacs-nox elpa-eglot)

tmux:
	$(call debian,command -v tmux,tmux)

git:
	$(call debian,command -v git,git)

# The tests start servers of their own.
postgres:
	$(call debian,command -v initdb || ls /usr/lib/postgresql/*/bin/initdb,postgresql)

# The tests start their own. Debian starts one as a service too, which nobody has asked for.
nginx:
	$(call debian,command -v nginx || test -x /usr/sbin/nginx,nginx-light,&& $(SUDO) service nginx stop && $(SUDO) update-rc.d nginx disable)

pgbouncer:
	$(call debian,command -v pgbouncer || test -x /usr/sbin/pgbouncer,pgbouncer,&& $(SUDO) service pgbouncer stop && $(SUDO) update-rc.d pgbouncer disable)

# It makes a relay's syncs fail.
strace:
	$(call debian,test "$$(uname -s)" != Linux || command -v strace,strace)

$(NODE_MODULES): editor-ext/package-lock.json
	cd editor-ext && npm ci

$(GOLANGCI_LINT):
	GOBIN="$(CURDIR)/$(@D)" go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(GOLANGCI_LINT_VERSION)
