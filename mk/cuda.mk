# The cuda backend: see docs/cuda.md. NVIDIA's tools come from their wheels.

CUDA := backends/cuda
CUDA_CACHE := $(CACHE)/cuda
WHEELS := $(CUDA_CACHE)/wheels

# NVRTC 11.8 writes PTX 7.8, which drivers from 520 on load.
NVRTC := $(WHEELS)/nvidia-cuda-nvrtc-cu11-11.8.89
PTXAS := $(WHEELS)/nvidia-cuda-nvcc-13.5.37
# CUDA 13 dropped Volta.
PTXAS_12 := $(WHEELS)/nvidia-cuda-nvcc-cu12-12.9.86
CUDA_12 := $(WHEELS)/nvidia-cuda-runtime-cu12-12.1.105
CUDA_13 := $(WHEELS)/nvidia-cuda-runtime-13.5.37
CUDA_12_INCLUDE := $(CUDA_12)/nvidia/cuda_runtime/include
CUDA_13_INCLUDE := $(CUDA_13)/nvidia/cu13/include
CUDA_TARGETS := sm_70 sm_75 sm_80 sm_90 sm_121

CUDA_HOME ?= /usr/local/cuda
CUDA_TOOLKIT := $(dir $(wildcard $(CUDA_HOME)/include/cuda.h))

# with-cuda runs the command that follows with cgo set up for the header in $(1).
with-cuda = $(CUDA)/toolchain/build "$(1)" "$(CUDA_CACHE)/stub-$$(cksum <"$(1)/cuda.h" | cut -d' ' -f1)"
with-own-cuda = $(call with-cuda,$(or $(CUDA_TOOLKIT),$(CUDA_12_INCLUDE)))

EMULATOR := $(CUDA_CACHE)/emulator/libcuda.so.1
EMULATOR_OBJECTS := $(patsubst $(CUDA)/%.cc,$(CUDA_CACHE)/%.o,$(wildcard $(CUDA)/emulator/*.cc))

.PHONY: cuda cuda-validate conformance bench-cuda-host cuda-ptx cuda-assemble lint-cuda

cuda: build $(if $(CUDA_TOOLKIT),,$(CUDA_12)/installed) ## build lehr and the cuda plugin into bin/
	$(with-own-cuda) $(GO) build -tags cuda -o bin/ ./cmd/lehr-backend-cuda

cuda-validate: cuda ## check this machine's GPU against the cpu backend, and time both
	bin/lehr conformance --backend cpu --backend cuda --speed 2s
	LEHR_CUDA_PLUGIN="$(CURDIR)/bin/lehr-backend-cuda" \
		$(with-own-cuda) $(GO) test -tags cuda -count=1 -timeout=30m ./$(CUDA)

# The plugin is built against one header and the tests against the other, so that both run.
conformance: cuda-assemble $(EMULATOR) $(CUDA_12)/installed $(CUDA_13)/installed ## test cpu against cuda on an emulated GPU
	$(GO) build -o bin/ ./cmd/lehr
	$(call with-cuda,$(CUDA_12_INCLUDE)) $(GO) build -tags cuda -o "$(CUDA_CACHE)/" ./cmd/lehr-backend-cuda
	LEHR_CUDA_PLUGIN="$(CUDA_CACHE)/lehr-backend-cuda" LEHR_CUDA_EMULATOR="$(dir $(EMULATOR))" \
		$(call with-cuda,$(CUDA_13_INCLUDE)) $(GO) test -tags cuda -count=1 -timeout=30m ./$(CUDA) $(ARGS)

bench-cuda-host: ## measure the host's work for a GPU against the kernels' modelled time
	$(GO) test -count=1 -timeout=30m -v -run='^TestHostWork$$' ./$(CUDA) -host-work=1s $(ARGS) | grep -v '^ *\(===\|--- PASS\)'

cuda-assemble: $(CUDA_TARGETS:%=$(CUDA_CACHE)/%.txt)

ptxas = $(PTXAS)/nvidia/cu13/bin/ptxas
$(CUDA_CACHE)/sm_70.txt: ptxas = $(PTXAS_12)/nvidia/cuda_nvcc/bin/ptxas
$(CUDA_CACHE)/sm_70.txt: $(PTXAS_12)/installed

# The file lists each kernel's registers and shared memory.
$(CUDA_CACHE)/sm_%.txt: $(CUDA)/kernels/kernels.ptx $(PTXAS)/installed
	$(ptxas) --gpu-name=sm_$* --verbose --warning-as-error --warn-on-spills \
		--warn-on-local-memory-usage --output-file=/dev/null $< 2>$@ || { grep -vE '^(ptxas info| )' $@; exit 1; }

cuda-ptx: $(NVRTC)/installed
	$(PYTHON) $(CUDA)/toolchain/compile.py $(NVRTC)/nvidia/cuda_nvrtc/lib/libnvrtc.so.11.2 \
		$(CUDA)/kernels/kernels.cu $(CUDA)/kernels/kernels.ptx

lint-cuda: $(TOOLS)/golangci-lint $(CUDA_12)/installed
	$(call with-cuda,$(CUDA_12_INCLUDE)) $(TOOLS)/golangci-lint run --build-tags cuda ./$(CUDA)/... ./cmd/lehr-backend-cuda

$(EMULATOR): $(EMULATOR_OBJECTS)
	$(CXX) -shared -Wl,-soname,libcuda.so.1 -o $@ $^

$(CUDA_CACHE)/emulator/%.o: $(CUDA)/emulator/%.cc $(CUDA)/emulator/ptx.h $(CUDA_12)/installed
	@mkdir -p $(@D)
	$(CXX) -std=c++20 -O2 -ftree-vectorize -march=native -fno-strict-aliasing -fno-semantic-interposition \
		-fPIC -Wall -Wextra -isystem $(CUDA_12_INCLUDE) -c -o $@ $<

# A wheel's folder is its name and version.
.PRECIOUS: $(WHEELS)/%/installed
$(WHEELS)/%/installed:
	$(PYTHON) -m pip install --quiet --disable-pip-version-check --no-deps --no-compile --upgrade \
		--target $(@D) $$(sed -E 's/-([0-9.]+)$$/==\1/' <<<$*)
	@touch $@

ifeq ($(shell uname -s),Linux)
test: conformance
lint: lint-cuda
generate: cuda-ptx
endif
