# The packages that hold assembly, and the backend whose tests drive it.
AVX512_PACKAGES ?= ./backends/cpu $(shell GOARCH=amd64 $(GO) list -f '{{if .SFiles}}{{.ImportPath}}{{end}}' ./...)

.PHONY: test-avx512
test-avx512: ## run the kernel tests on an emulated AVX-512 processor (Debian)
	CACHE="$(CACHE)" tools/test-avx512 $(sort $(AVX512_PACKAGES))
