# The Windows build, run under Wine: see docs/contributing.md.

.PHONY: test-windows
test-windows: $(VENV)/installed ## run the Windows build under Wine, and hold it to the Linux build (Debian)
	tools/need-debian wine wine64 binutils
	$(PYTEST) tools/windows $(ARGS)
