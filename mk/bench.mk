PEERS := $(CACHE)/peers

.PHONY: bench test-bench
bench: build $(PEERS)/installed $(CACHE)/bench/driver-0.1.0 ## measure us beside other solvers (ARGS=--help)
	$(GO) build -o $(CACHE)/bench/driver ./bench/driver
	PYTHONPATH=bench $(PEERS)/bin/python -m harness --lehr bin/lehr --cache $(CACHE)/bench $(ARGS)

# The release is unpacked by released.mk.
$(CACHE)/bench/driver-0.1.0: $(CACHE)/released/fcce68b/built
	$(GO) build -C $(<D) -buildvcs=false -o $(abspath $@) ./bench/driver

$(PEERS)/installed: bench/requirements.txt
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/pip install --disable-pip-version-check -r $<
	@touch $@

test: test-bench
test-bench: $(VENV)/installed
	$(VENV)/bin/pytest -q -rs -o cache_dir=$(CACHE)/pytest bench
