# What a release is made of, and the checks that it installs: see docs/install.md.

DIST_PLATFORMS := $(foreach os,linux darwin windows,$(os)/amd64 $(os)/arm64)
# Only releases get these: they share nothing with the build cache of the tests.
DIST_GOFLAGS ?= -trimpath
ZIG := $(WHEELS)/ziglang-0.15.2
BASELINE := plugins/proto/baseline.binpb

# wheel builds one for the C library $(1), into the folder $(2).
wheel = PATH="$(ZIG)/ziglang:$$PATH" CUDA_HOME="$(CUDA_12_INCLUDE)/.." GOFLAGS="$(DIST_GOFLAGS)" LEHR_LIBC=$(1) \
	$(VENV)/bin/hatchling build --target wheel --directory $(2)

.PHONY: dist test-install lint-modules lint-breaking proto-baseline

dist: lint-modules lint-breaking $(VENV)/installed $(ZIG)/installed $(CUDA_12)/installed ## build every archive and wheel, with checksums, into dist/
	rm -rf dist
	for platform in $(DIST_PLATFORMS); do ( \
		export GOOS=$${platform%/*} GOARCH=$${platform#*/}; \
		$(call wheel,glibc,dist/new); \
		$(VENV)/bin/python tools/archive.py dist/new/*.whl $${GOOS}_$$GOARCH dist; \
		mv dist/new/*.whl dist/; \
		if [[ $$GOOS == linux ]]; then $(call wheel,musl,dist); fi \
	); done
	rmdir dist/new
	cd dist && sha256sum lehr* >checksums.txt
	LEHR_DIST="$(CURDIR)/dist" LEHR_DIST_PLATFORMS="$(DIST_PLATFORMS)" $(INSTALL_CUDA) $(PYTEST) tools/install -k 'archive or wheel'

test-install: $(VENV)/installed ## install in every documented way, and run the README's examples
	$(INSTALL_CUDA) $(PYTEST) tools/install

ifeq ($(shell uname -s),Linux)
INSTALL_CUDA := LEHR_CUDA_EMULATOR="$(dir $(EMULATOR))" CUDA_HOME="$(CUDA_12_INCLUDE)/.."
dist test-install: $(EMULATOR)
endif

lint: lint-modules lint-breaking

lint-modules:
	$(GO) mod verify

lint-breaking: $(VENV)/installed
	$(VENV)/bin/buf breaking plugins/proto --against $(BASELINE)

proto-baseline: lint-breaking ## promise the protocol as it is now, for a release
	$(VENV)/bin/buf build plugins/proto --exclude-source-info --output $(BASELINE)
