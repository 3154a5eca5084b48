# The nats backend and its workers: see docs/pool.md.

.PHONY: test-pool test-pool-long soak bench-pool pool-cuda

test: test-pool

test-pool: build ## test the nats backend on a real server and real workers
	LEHR_POOL_BIN="$(CURDIR)/bin" $(POOL_CUDA) $(GO) test -count=1 -parallel=8 -run=Processes ./backends/nats $(ARGS)

test-pool-long: build ## send 48 MB over a slow link, and kill each server of a cluster in turn
	LEHR_POOL_BIN="$(CURDIR)/bin" LEHR_POOL_LONG=1 $(GO) test -count=1 -parallel=8 -run=TestLong ./backends/nats $(ARGS)

SOAK ?= 5m
SEED ?= 1
soak: build ## solve on a pool under random kills, freezes and restarts (SOAK=5m, SEED=1); needs Linux
	LEHR_POOL_BIN="$(CURDIR)/bin" LEHR_SOAK=$(SOAK) LEHR_SOAK_SEED=$(SEED) $(GO) test -count=1 -timeout=0 -v -run=TestSoak ./backends/nats

bench-pool: build ## measure the speed-up and the costs of the nats backend (ARGS=speedup, overhead or coordinator)
	LEHR_POOL_BIN="$(CURDIR)/bin" $(GO) test -run='^$$' -bench='Pool/$(ARGS)' -benchtime=1x ./backends/nats

ifeq ($(shell uname -s),Linux)
POOL_CUDA = LEHR_CUDA_PLUGIN="$(CUDA_CACHE)/lehr-backend-cuda" LEHR_CUDA_EMULATOR="$(dir $(EMULATOR))"
# mk/cuda.mk is read after this file, so its names wait for a second expansion.
.SECONDEXPANSION:
test-pool: pool-cuda
pool-cuda: $$(EMULATOR) $$(CUDA_12)/installed
	$(call with-cuda,$(CUDA_12_INCLUDE)) $(GO) build -tags cuda -o "$(CUDA_CACHE)/" ./cmd/lehr-backend-cuda
endif
