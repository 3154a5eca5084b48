package cli

import (
	"bufio"
	"encoding/json"
	"os"
	"os/exec"
	"runtime"
	"strings"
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
	for _, domain := range []string{"Page", "Network", "Log", "Runtime"} {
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
	const loaded = `new Promise(done => document.readyState == "complete" ? done() : addEventListener("load", done))`
	b.evaluate(t, loaded+".then("+script+")", value)
	return b.heard(t)
}

// evaluate stores the value of an expression, once that is settled.
func (b *browser) evaluate(t *testing.T, expression string, value any) {
	t.Helper()
	var outcome struct {
		Result           struct{ Value json.RawMessage }
		ExceptionDetails json.RawMessage
	}
	b.call(t, "Runtime.evaluate", object{"expression": expression, "awaitPromise": true, "returnByValue": true}, &outcome)
	if outcome.ExceptionDetails != nil {
		t.Fatalf("%s", outcome.ExceptionDetails)
	}
	check(t, json.Unmarshal(outcome.Result.Value, value))
}

// heard returns the requests and the complaints since the page was opened.
func (b *browser) heard(t *testing.T) (requests, complaints []string) {
	t.Helper()
	for _, event := range b.events {
		var params struct{ Request, Entry struct{ URL, Text string } }
		switch event.Method {
		case "Network.requestWillBeSent":
			if check(t, json.Unmarshal(event.Params, &params)); !strings.HasPrefix(params.Request.URL, "data:") {
				requests = append(requests, params.Request.URL)
			}
		case "Log.entryAdded":
			check(t, json.Unmarshal(event.Params, &params))
			complaints = append(complaints, params.Entry.Text)
		case "Runtime.exceptionThrown":
			complaints = append(complaints, string(event.Params))
		}
	}
	return requests, complaints
}

// press types characters, and keys by their names.
func (b *browser) press(t *testing.T, keys ...string) {
	t.Helper()
	for _, key := range keys {
		code := map[string]int{"Enter": 13, "Escape": 27, "ArrowLeft": 37, "ArrowUp": 38, "ArrowRight": 39, "ArrowDown": 40}[key]
		event := object{"type": "keyDown", "key": key, "windowsVirtualKeyCode": code}
		if code == 0 || key == "Enter" {
			event["text"] = strings.Replace(key, "Enter", "\r", 1)
		}
		b.call(t, "Input.dispatchKeyEvent", event, new(any))
		b.call(t, "Input.dispatchKeyEvent", object{"type": "keyUp", "key": key, "windowsVirtualKeyCode": code}, new(any))
	}
}

func (b *browser) mouse(t *testing.T, kind string, x, y float64, event object) {
	t.Helper()
	event["type"], event["x"], event["y"] = kind, x, y
	b.call(t, "Input.dispatchMouseEvent", event, new(any))
}

// drag presses the button at a point of the window, and lets go some pixels to its right.
func (b *browser) drag(t *testing.T, x, y, right float64) {
	t.Helper()
	b.mouse(t, "mousePressed", x, y, object{"button": "left", "clickCount": 1})
	b.mouse(t, "mouseMoved", x+right, y, object{"button": "left", "buttons": 1})
	b.mouse(t, "mouseReleased", x+right, y, object{"button": "left", "clickCount": 1})
}

// click scrolls to an element if it must, and clicks its middle.
func (b *browser) click(t *testing.T, selector string) {
	t.Helper()
	var box struct{ X, Y, Width, Height float64 }
	b.evaluate(t, "(e => (e.scrollIntoView({block: 'nearest'}), e.getBoundingClientRect().toJSON()))(document.querySelector('"+selector+"'))", &box)
	b.drag(t, box.X+box.Width/2, box.Y+box.Height/2, 0)
}
