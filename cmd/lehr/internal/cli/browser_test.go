package cli

import (
	"bufio"
	"encoding/json"
	"os"
	"os/exec"
	"runtime"
	"testing"
	"time"
)

// browser is a tab of headless Chromium, driven by the DevTools protocol over a
// pair of pipes.
type browser struct {
	commands *os.File
	answers  *bufio.Reader
	session  string
	id       int
	// events are those since the last page was opened.
	events []devToolsMessage
}

type devToolsMessage struct {
	ID                    int
	Method                string
	Params, Result, Error json.RawMessage
}

func startBrowser(t *testing.T) *browser {
	t.Helper()
	var path string
	for _, name := range []string{"google-chrome", "chromium-browser", "chromium"} {
		if found, err := exec.LookPath(name); err == nil {
			path = found
		}
	}
	if path == "" || runtime.GOOS == "windows" {
		t.Skip("this test needs chromium on PATH, and a system other than Windows")
	}
	// Chromium's children may write here for a moment after it ends, which would
	// fail the removal of a t.TempDir.
	profile, err := os.MkdirTemp("", "lehr-chromium") //nolint:usetesting // See above.
	check(t, err)
	cmd := exec.Command(path, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--remote-debugging-pipe", "--window-size=1200,900", "--user-data-dir="+profile)
	if os.Geteuid() == 0 {
		cmd.Args = append(cmd.Args, "--no-sandbox") // Chromium refuses root otherwise.
	}
	theirInput, commands, err := os.Pipe()
	check(t, err)
	answers, theirOutput, err := os.Pipe()
	check(t, err)
	cmd.ExtraFiles = []*os.File{theirInput, theirOutput}
	check(t, cmd.Start())
	t.Cleanup(func() {
		// Chromium ends when its input does.
		_, _ = commands.Close(), answers.Close()
		defer time.AfterFunc(20*time.Second, func() { _ = cmd.Process.Kill() }).Stop()
		_, _ = cmd.Wait(), os.RemoveAll(profile)
	})
	check(t, theirInput.Close())
	check(t, theirOutput.Close())
	check(t, answers.SetReadDeadline(time.Now().Add(5*time.Minute)))

	b := &browser{commands: commands, answers: bufio.NewReader(answers)}
	var tab struct{ TargetID, SessionID string }
	b.call(t, "Target.createTarget", object{"url": "about:blank"}, &tab)
	b.call(t, "Target.attachToTarget", object{"targetId": tab.TargetID, "flatten": true}, &tab)
	b.session = tab.SessionID
	for _, domain := range []string{"Page", "Network", "Log"} {
		b.call(t, domain+".enable", object{}, new(any))
	}
	return b
}

type object = map[string]any

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (b *browser) call(t *testing.T, method string, params object, result any) {
	t.Helper()
	b.id++
	command := object{"id": b.id, "method": method, "params": params}
	if b.session != "" {
		command["sessionId"] = b.session
	}
	text, err := json.Marshal(command)
	check(t, err)
	_, err = b.commands.Write(append(text, 0))
	check(t, err)
	for {
		text, err := b.answers.ReadBytes(0)
		check(t, err)
		var m devToolsMessage
		check(t, json.Unmarshal(text[:len(text)-1], &m))
		if m.Error != nil {
			t.Fatalf("%s: %s", method, m.Error)
		}
		if m.ID == b.id {
			check(t, json.Unmarshal(m.Result, result))
			return
		}
		b.events = append(b.events, m)
	}
}

// inspect opens a page, and once it has loaded stores what the script's function
// returns. It returns every address that the page asked for, and what the browser
// complained of.
func (b *browser) inspect(t *testing.T, url, script string, value any) (requests, complaints []string) {
	t.Helper()
	b.events = nil
	b.call(t, "Page.navigate", object{"url": url}, new(any))
	var outcome struct {
		Result           struct{ Value json.RawMessage }
		ExceptionDetails json.RawMessage
	}
	const loaded = `new Promise(done => document.readyState == "complete" ? done() : addEventListener("load", done))`
	b.call(t, "Runtime.evaluate", object{"expression": loaded + ".then(" + script + ")", "awaitPromise": true, "returnByValue": true}, &outcome)
	if outcome.ExceptionDetails != nil {
		t.Fatalf("%s", outcome.ExceptionDetails)
	}
	check(t, json.Unmarshal(outcome.Result.Value, value))
	for _, event := range b.events {
		var params struct{ Request, Entry struct{ URL, Text string } }
		switch event.Method {
		case "Network.requestWillBeSent":
			check(t, json.Unmarshal(event.Params, &params))
			requests = append(requests, params.Request.URL)
		case "Log.entryAdded":
			check(t, json.Unmarshal(event.Params, &params))
			complaints = append(complaints, params.Entry.Text)
		}
	}
	return requests, complaints
}
