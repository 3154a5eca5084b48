# What earlier releases promised: see docs/contributing.md.

# The commit of each release, oldest first.
RELEASES += fcce68b # 0.1.0

RELEASED := $(CACHE)/released

.PHONY: test-released released-fixtures

test: test-released
test-released: build $(RELEASES:%=$(RELEASED)/%/built) $(TOOLS)/apidiff $(VENV)/installed ## check that what earlier releases promised still holds
	LEHR_RELEASES="$(RELEASES:%=$(RELEASED)/%)" LEHR_APIDIFF="$(TOOLS)/apidiff" $(PYTEST) tools/released $(ARGS)

released-fixtures: $(RELEASED)/$(lastword $(RELEASES))/built ## keep the files that the newest release writes
	$(PYTHON) tools/released/store.py $(<D)

$(RELEASED)/%/built:
	@git cat-file -e '$*^{commit}' 2>/dev/null || { \
		echo "The release at commit $* is not in this checkout. In a shallow clone, run 'git fetch --unshallow'." >&2; exit 1; }
	rm -rf $(@D)
	mkdir -p $(@D)
	git archive $* | tar -x -C $(@D)
	$(GO) build -C $(@D) -buildvcs=false -o bin/ ./cmd/...
	@touch $@
