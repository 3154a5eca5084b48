# `make help` lists the targets. An area with needs of its own adds a file to
# mk/, which may define targets and add prerequisites to those below.

SHELL := bash
.SHELLFLAGS := -eu -o pipefail -c
.DELETE_ON_ERROR:
.DEFAULT_GOAL := build

GO ?= go
PYTHON ?= python3
CACHE ?= $(CURDIR)/.cache
TOOLS := $(CACHE)/bin
VENV := $(CACHE)/venv

LEHR_DATA ?= $(abspath $(wildcard ../shared/data))
export LEHR_DATA

# sources lists the files whose names match the pattern $(1).
sources = $(sort $(shell find . \( -name '.?*' -o -name testdata -o -path ./bin -o -path ./dist \) -prune -o -type f -name '$(1)' -print))
# each runs the command $(2) in every folder of $(1).
each = for dir in $(1); do (echo "$$dir: $(2)" && cd "$$dir" && $(2)) || exit; done

MODULES = $(filter-out ./tools/,$(dir $(call sources,go.mod)))
REQUIREMENTS := tools/requirements.txt $(wildcard plugins/examples/*/requirements.txt)
PLATFORMS := linux/arm64 darwin/arm64 windows/amd64
GENERATORS := $(TOOLS)/protoc-gen-go $(TOOLS)/protoc-gen-go-grpc $(VENV)/installed
GO_TEST = $(GO) test -json ./... | $(PYTHON) "$(CURDIR)/tools/gotest.py"
C_SOURCES = $(foreach ext,c h cc cpp cu cuh,$(call sources,*.$(ext)))

.PHONY: help build test test-go test-plain test-tools lint lint-go lint-python lint-c lint-proto lint-generated format generate cross paper clean

help: ## list the targets
	@sed -n 's/^\([a-z0-9-]*\):.*## /\1\t/p' $(MAKEFILE_LIST) | expand -t 14

build: ## build the commands into bin/
	$(GO) build -o bin/ ./cmd/...

test: test-go test-tools ## run every test, those that need Python too

test-go: $(VENV)/installed
	@export LEHR_PYTHON="$(VENV)/bin/python"; $(call each,$(MODULES),$(GO_TEST))

# What `go test ./...` does with nothing but Go. Since the flags are those of
# test-go, Go's cache then spares it each package that reads neither variable.
test-plain:
	@unset LEHR_DATA LEHR_PYTHON; $(GO_TEST)

test-tools: $(VENV)/installed
	$(PYTEST) $(wildcard tools/test_*.py)

lint: lint-go lint-python lint-c lint-proto lint-generated ## run every linter, and check the generated code

lint-go: $(TOOLS)/golangci-lint
	@$(call each,$(MODULES),$(GO) vet ./...)
	@$(call each,$(MODULES),$(TOOLS)/golangci-lint run --config $(CURDIR)/.golangci.yml)

lint-python: $(VENV)/installed
	$(VENV)/bin/ruff check
	$(VENV)/bin/ruff format --check
	$(VENV)/bin/mypy

lint-c: $(VENV)/installed
	$(if $(strip $(C_SOURCES)),$(VENV)/bin/clang-format --dry-run --Werror $(C_SOURCES))

lint-proto: $(VENV)/installed
	@$(call each,$(dir $(call sources,buf.yaml)),$(VENV)/bin/buf lint && $(VENV)/bin/buf format --diff --exit-code)

# Regenerating in a copy leaves the tree alone and works on uncommitted changes.
lint-generated: $(GENERATORS)
	@tools/check-generated $(MAKE) --no-print-directory $(addprefix -o ,$(GENERATORS)) CACHE="$(CACHE)" generate

format: $(TOOLS)/golangci-lint $(VENV)/installed ## format every source file
	@$(call each,$(MODULES),$(TOOLS)/golangci-lint fmt --config $(CURDIR)/.golangci.yml)
	@$(call each,$(dir $(call sources,buf.yaml)),$(VENV)/bin/buf format --write)
	$(VENV)/bin/ruff check --select I --fix
	$(VENV)/bin/ruff format
	$(if $(strip $(C_SOURCES)),$(VENV)/bin/clang-format -i $(C_SOURCES))

generate: $(GENERATORS) ## regenerate the assembly and the protocol code
	@export PATH="$(TOOLS):$(VENV)/bin:$$PATH"; $(call each,$(MODULES),$(GO) generate ./...)

# `go list -export -test` compiles the tests without linking or running them.
# Nothing is run, so optimising would only take time.
cross: ## compile the code and its tests for arm64, macOS and Windows
	@for platform in $(PLATFORMS); do \
		echo "compiling for $$platform"; \
		export CGO_ENABLED=0 GOOS=$${platform%/*} GOARCH=$${platform#*/}; \
		$(GO) list -gcflags='all=-N -l -dwarf=false' -export -test ./... >/dev/null; \
	done

paper: build $(VENV)/installed ## print our figures beside the paper's tables
	PYTHONPATH="$(CURDIR)/python" LEHR_SCIP_COMMAND=$$'$(VENV)/bin/python\n-m\nlehr._scip' $(GO) run ./bench/paper $(ARGS)

clean: ## remove what was built, and .cache/
	rm -rf bin dist python/lehr/bin .cache

$(TOOLS)/apidiff: PACKAGE := golang.org/x/exp/cmd/apidiff
$(TOOLS)/golangci-lint: PACKAGE := github.com/golangci/golangci-lint/v2/cmd/golangci-lint
$(TOOLS)/protoc-gen-go: PACKAGE := google.golang.org/protobuf/cmd/protoc-gen-go
$(TOOLS)/protoc-gen-go-grpc: PACKAGE := google.golang.org/grpc/cmd/protoc-gen-go-grpc
$(TOOLS)/%: tools/go.mod
	$(GO) build -C tools -ldflags='-s -w' -o $@ $(PACKAGE)
	@touch $@

$(VENV)/installed: $(REQUIREMENTS)
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --disable-pip-version-check $(addprefix -r ,$^)
	@touch $@

include $(wildcard mk/*.mk)
