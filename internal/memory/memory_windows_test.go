package memory

import "testing"

func TestWindowsReportsItsMemory(t *testing.T) {
	if err := Reserve("a small job", 32<<20); err != nil {
		t.Error(err)
	}
	// Only the system's answer refuses this size: a heap could grow that far.
	if Reserve("a huge job", 1<<46) == nil {
		t.Errorf("70 TB fit in the %s that are available", Format(Available()))
	}
}
