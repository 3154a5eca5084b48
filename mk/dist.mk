# What a release is made of, and the checks that it installs: see docs/install.md.

RELEASE = $(shell sed -n 's/^const Release = "\(.*\)"/\1/p' internal/version/version.go)
DIST_PLATFORMS := $(foreach os,linux darwin windows,$(os)/amd64 $(os)/arm64)
# .goreleaser.yaml names this folder too.
STAGE := .cache/dist
GORELEASER := $(TOOLS)/goreleaser
# Only releases get these: they share nothing with the build cache of the tests.
DIST_GOFLAGS ?= -trimpath
BASELINE := plugins/proto/baseline.binpb

.PHONY: dist test-install lint-modules lint-breaking proto-baseline

dist: lint-modules lint-breaking $(GORELEASER) $(VENV)/installed ## build every archive and wheel, with checksums, into dist/
	rm -rf $(STAGE)
	$(VENV)/bin/python tools/notices.py $(STAGE)/NOTICES $$(sed -n 's/^ *main: //p' .goreleaser.yaml)
	for platform in $(DIST_PLATFORMS); do \
		GOFLAGS="$(DIST_GOFLAGS)" GOOS=$${platform%/*} GOARCH=$${platform#*/} \
			$(VENV)/bin/hatchling build --target wheel --directory $(STAGE); \
	done
	GOFLAGS="$(DIST_GOFLAGS)" RELEASE=$(RELEASE) $(GORELEASER) release --snapshot --clean
	cp $(STAGE)/*.whl dist/
	rm -rf dist/*/ dist/*.json dist/config.yaml
	LEHR_DIST="$(CURDIR)/dist" $(PYTEST) tools/install -k 'archive or wheel'

# Its hundreds of modules stay out of tools/go.mod, and compile sooner unoptimised.
$(GORELEASER):
	GOBIN="$(TOOLS)" CGO_ENABLED=0 $(GO) install -gcflags='all=-N -l' -ldflags='-s -w' github.com/goreleaser/goreleaser/v2@v2.17.0

test-install: $(VENV)/installed ## install in every documented way, and run the README's examples
	$(PYTEST) tools/install

lint: lint-modules lint-breaking

lint-modules:
	$(GO) mod verify

lint-breaking: $(VENV)/installed
	$(VENV)/bin/buf breaking plugins/proto --against $(BASELINE)

proto-baseline: lint-breaking ## promise the protocol as it is now, for a release
	$(VENV)/bin/buf build plugins/proto --exclude-source-info --output $(BASELINE)
