# Go fuzzes one function at a time. An input that fails is saved in the package's
# testdata/fuzz, where `go test` runs it from then on; commit it with the fix.

FUZZTIME ?= 2m

.PHONY: fuzz

fuzz: ## run each fuzzer for FUZZTIME on one worker; FUZZ=pattern chooses some
	@grep -oH '^func Fuzz[[:alnum:]_]*' $(call sources,*_test.go) | grep -E '$(or $(FUZZ),.)' | while IFS=': ' read -r file _ name; do \
		echo "$${file%/*}: $$name"; \
		$(GO) test -C "$${file%/*}" -run '^$$' -fuzz "^$$name$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 10x -parallel 1 || exit; \
	done
