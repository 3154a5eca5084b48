# These peers have an environment of their own, which spares it PyTorch.
MIP_PEERS := $(CACHE)/mip-peers

.PHONY: bench-constrained
bench-constrained: build $(MIP_PEERS)/installed ## measure constrained problems beside SCIP, CP-SAT and dwave-samplers (ARGS=--help)
	PYTHONPATH=bench $(MIP_PEERS)/bin/python -m constrained --lehr bin/lehr --cache $(CACHE)/bench/constrained $(ARGS)

$(MIP_PEERS)/installed: bench/constrained/requirements.txt
	$(PYTHON) -m venv $(MIP_PEERS)
	$(MIP_PEERS)/bin/pip install --disable-pip-version-check -r $<
	@touch $@

# Arguments to `make bench` are for the solvers' benchmark alone.
bench: $(if $(ARGS),,bench-constrained)
