package conformance

import (
	"encoding/xml"
	"fmt"
	"io"
)

// schema is the version of Report's JSON form.
const schema = 1

const (
	passed  = "passed"
	failed  = "failed"
	skipped = "skipped"
)

// Report is the outcome of [Run]. Its JSON encoding is a stable format.
type Report struct {
	// Schema is the version of the format.
	Schema int `json:"schema"`
	// Passed tells that the run was completed and that no case failed.
	Passed   bool      `json:"passed"`
	Backends []Backend `json:"backends"`
	// Agreement holds the cases that compare two or more backends.
	Agreement []Case `json:"agreement,omitempty"`
}

// Backend is the part of a report about one subject.
type Backend struct {
	Name    string `json:"name"`
	Version string `json:"version"`
	Device  string `json:"device"`
	Cases   []Case `json:"cases"`
}

// Case is the outcome of one requirement.
type Case struct {
	Name        string `json:"name"`
	Requirement string `json:"requirement"`
	// Status is "passed", "failed" or "skipped".
	Status string `json:"status"`
	// Detail tells why the case failed or was skipped.
	Detail  string  `json:"detail,omitempty"`
	Seconds float64 `json:"seconds"`
}

func count(cases []Case, status string) int {
	n := 0
	for _, c := range cases {
		if c.Status == status {
			n++
		}
	}
	return n
}

type junitSuite struct {
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Errors   int         `xml:"errors,attr"`
	Skipped  int         `xml:"skipped,attr"`
	Time     string      `xml:"time,attr"`
	Cases    []junitCase `xml:"testcase"`
}

type junitCase struct {
	Class   string        `xml:"classname,attr"`
	Name    string        `xml:"name,attr"`
	Time    string        `xml:"time,attr"`
	Failure *junitMessage `xml:"failure"`
	Skipped *junitMessage `xml:"skipped"`
}

type junitMessage struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// WriteJUnit writes the report as JUnit XML, with a test suite for each backend
// and one for their agreement.
func (r *Report) WriteJUnit(w io.Writer) error {
	var document struct {
		XMLName xml.Name     `xml:"testsuites"`
		Suites  []junitSuite `xml:"testsuite"`
	}
	for _, b := range r.Backends {
		document.Suites = append(document.Suites, junit(b.Name, b.Cases))
	}
	if len(r.Agreement) > 0 {
		document.Suites = append(document.Suites, junit("agreement", r.Agreement))
	}
	text, err := xml.MarshalIndent(document, "", "  ")
	if err == nil {
		_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, text)
	}
	return err
}

func junit(name string, cases []Case) junitSuite {
	suite := junitSuite{Name: name, Tests: len(cases), Failures: count(cases, failed), Skipped: count(cases, skipped)}
	total := 0.0
	for _, c := range cases {
		total += c.Seconds
		out := junitCase{Class: name, Name: c.Name, Time: fmt.Sprintf("%.3f", c.Seconds)}
		switch c.Status {
		case failed:
			out.Failure = &junitMessage{c.Detail, "Required: " + c.Requirement}
		case skipped:
			out.Skipped = &junitMessage{Message: c.Detail}
		}
		suite.Cases = append(suite.Cases, out)
	}
	suite.Time = fmt.Sprintf("%.3f", total)
	return suite
}
