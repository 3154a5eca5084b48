# The peers join the environment of bench.mk, which make has read before this.
.PHONY: bench-clustering
bench-clustering: build $(PEERS)/clustering ## measure clustering beside Leiden, Infomap, graph-tool and others (ARGS=--help)
	PYTHONPATH=bench $(PEERS)/bin/python -m clustering --lehr bin/lehr --cache $(CACHE)/bench/clustering $(ARGS)

$(PEERS)/clustering: bench/clustering/requirements.txt $(PEERS)/installed
	$(PEERS)/bin/pip install --disable-pip-version-check -r $<
	@touch $@

# Arguments to `make bench` are for the solvers' benchmark alone.
bench: $(if $(ARGS),,bench-clustering)
