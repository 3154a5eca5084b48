# arm64 under QEMU's user-mode emulator: Debian's qemu-user-static, and for the
# encodings binutils-aarch64-linux-gnu.
QEMU_ARM ?= qemu-aarch64-static
ARM_GO = CGO_ENABLED=0 GOOS=linux GOARCH=arm64 $(GO)
ARM_TEST = $(ARM_GO) test -vet=off -exec $(QEMU_ARM)
ARM_PACKAGES := ./internal/simd ./graph ./backends/internal/kernel ./backends/cpu ./formulations ./conformance
ARM_COUNT := ./backends/internal/kernel/count

.PHONY: test-arm test-arm-full test-arm-words bench-arm

test-arm: test-arm-words ## run the kernel, golden and conformance tests on an emulated arm64 (Debian)
	$(ARM_TEST) -short -run 'Kernel|ISA|NEON|GoldenWalk|GoldenOptions|CPUBackend' $(ARM_PACKAGES)

test-arm-full: test-arm-words ## the same in full, with every golden hash
	$(ARM_TEST) -timeout 1h -run 'Kernel|ISA|NEON|Golden|CPUBackend' $(ARM_PACKAGES)

# Each WORD must be what GNU's assembler makes of its comment, within ARMv8.0.
test-arm-words:
	@work=$$(mktemp -d); trap 'rm -rf "$$work"' EXIT; \
	grep -h '^\sWORD' $(call sources,*_arm64.s) >"$$work/words"; \
	sed 's|.*// ||' "$$work/words" | aarch64-linux-gnu-as -march=armv8-a -o "$$work/words.o"; \
	aarch64-linux-gnu-objdump -d "$$work/words.o" | awk -F'\t' 'NF > 2 { print "\tWORD $$0x" $$2 "// " $$3 " " $$4 }' | diff "$$work/words" -; \
	echo "$$(wc -l <"$$work/words") encodings agree with binutils"

bench-arm: ## count the instructions of NEON and of pure Go on an emulated arm64
	@work=$$(mktemp -d); trap 'rm -rf "$$work"' EXIT; \
	$(ARM_GO) build -o "$$work/guest" $(ARM_COUNT); \
	$(ARM_GO) build -tags purego -o "$$work/purego" $(ARM_COUNT); \
	$(GO) run $(ARM_COUNT) -qemu $(QEMU_ARM) -guest "$$work/guest" -purego "$$work/purego" $(ARGS)
