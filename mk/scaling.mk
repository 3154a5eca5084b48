.PHONY: bench-scaling
bench-scaling: ## measure the gain from more cores, and project it to 64 (ARGS=--help)
	$(GO) run ./bench/scaling $(ARGS)
