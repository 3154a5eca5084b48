# The nats backend and its workers: see docs/pool.md.

.PHONY: test-cluster bench-cluster cluster-cuda

test: test-cluster

test-cluster: build ## test the nats backend on a real server and real workers
	LEHR_CLUSTER_BIN="$(CURDIR)/bin" $(CLUSTER_CUDA) $(GO) test -count=1 -parallel=4 -run=Processes ./backends/nats $(ARGS)

bench-cluster: build ## measure the speed-up and the costs of the nats backend
	$(GO) run ./bench/pool $(ARGS)

ifeq ($(shell uname -s),Linux)
CLUSTER_CUDA = LEHR_CUDA_PLUGIN="$(CUDA_CACHE)/lehr-backend-cuda" LEHR_CUDA_EMULATOR="$(dir $(EMULATOR))"
# mk/cuda.mk is read after this file, so its names wait for a second expansion.
.SECONDEXPANSION:
test-cluster: cluster-cuda
cluster-cuda: $$(EMULATOR) $$(CUDA_12)/installed
	$(call with-cuda,$(CUDA_12_INCLUDE)) $(GO) build -tags cuda -o "$(CUDA_CACHE)/" ./cmd/lehr-backend-cuda
endif
