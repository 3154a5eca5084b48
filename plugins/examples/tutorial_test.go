package examples

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// The files that the tutorial has a vendor write must pass the suite.
func TestTutorial(t *testing.T) {
	read := func(path string) string {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return strings.ReplaceAll(string(text), "\r\n", "\n")
	}
	root, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	files := map[string]string{
		"go.mod":    strings.Replace(read("tabu/go.mod"), "../../..", `"`+filepath.ToSlash(root)+`"`, 1),
		"go.sum":    read("tabu/go.sum"),
		"search.go": read("tabu/search.go"),
	}
	for _, block := range regexp.MustCompile("(?s)Write `(\\S+)`:\n\n```go\n(.*?)```").FindAllStringSubmatch(read("../../docs/backends.md"), -1) {
		files[block[1]] = block[2]
	}
	dir := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	out, err := exec.Command("go", "test", "-C", dir, "-v").CombinedOutput()
	if err != nil || !strings.Contains(string(out), "--- PASS: TestConformance/ppm/G3/qp") {
		t.Errorf("%v\n%s", err, out)
	}
}
