# The Python package: see docs/python.md.

PYTEST = $(VENV)/bin/pytest -q -rs -o cache_dir=$(CACHE)/pytest

.PHONY: python-binary test-python test-exact bench-python

# With this the package runs from the checkout.
python-binary:
	$(GO) build -o python/lehr/bin/ ./cmd/lehr

test: test-python
test-python: python-binary $(VENV)/installed
	PYTHONPATH="$(CURDIR)/python" $(PYTEST) python/tests

bench-python: python-binary $(VENV)/installed ## measure what calling from Python costs
	PYTHONPATH=python $(VENV)/bin/python python/benchmark.py "$(LEHR_DATA)/maxcut/G22" $(ARGS)

test-exact: python-binary $(VENV)/installed ## hold scip to the whole conformance suite, and to brute force on many problems
	PYTHONPATH="$(CURDIR)/python" SCIP_CASES=. SCIP_SEEDS=25 $(PYTEST) python/tests/test_scip*.py
