// Package pool is what the nats backend and its workers share: the way to a
// server, the names that they use on it, and their messages.
//
// A solve is a job. Its coordinator puts the problem in a bucket of the job's
// own, and each share of the ladders in a work queue, as a task. A worker that is
// delivered a task sends reports to the coordinator and gets an order for each.
//
// The coordinator holds all that matters, and restores whatever the server
// loses. A task may run any number of times; its first answer counts.
package pool

import (
	"bytes"
	"encoding/json"
	"errors"
	"regexp"
	"time"

	"github.com/lehr-solver/lehr/internal/ranking"
	"github.com/lehr-solver/lehr/model"
	"github.com/lehr-solver/lehr/plugins"
)

// CensusSubject is where a coordinator sends its release, and every worker
// answers with its Member. That much is the same in all releases. All else stays
// within one, as each has its own queue.
const CensusSubject = "lehr.census"

// ReportSubject is where the coordinator of a job listens.
func ReportSubject(job string) string { return "lehr.report." + job }

// CallSubject is where the workers of a job listen. An empty message asks them
// to report now, since their orders have changed; any other ends the job.
func CallSubject(job string) string { return "lehr.call." + job }

// Member describes a worker.
type Member struct {
	Name    string `json:"name"`
	Release string `json:"release"`
	Backend string `json:"backend"`
	// Slots is the number of tasks that it runs at once.
	Slots    int  `json:"slots"`
	Lockstep bool `json:"lockstep"`
	// Constraints tells that its backend takes them as they are, and not as penalties.
	Constraints bool `json:"constraints"`
	// Processors is the number that each slot can fill, or 0 if that is not known. With
	// CPU they are cores, and a task's Threads bounds them.
	Processors int  `json:"processors"`
	CPU        bool `json:"cpu"`
}

// Walks reports whether the worker gives the bits of its release on p.
func (m Member) Walks(p *model.Problem) bool {
	return m.Lockstep && (m.Constraints || len(p.Constraints) == 0)
}

// Task is an item of the queue.
type Task struct {
	Job    string `json:"job"`
	Number int    `json:"number"`
	// Problem is a wire.Request, and so is Initial, if there are initial states or a
	// list of temperatures: either may be too large for a message.
	Problem Object  `json:"problem"`
	Initial *Object `json:"initial,omitempty"`
	// Params has neither of those, and no options or time limit.
	Params model.Params `json:"params"`
}

var jobName = regexp.MustCompile(`^[A-Z2-7]{26}$`)

// ParseTask reads a task, and checks what must be right before its coordinator
// can be told about the rest.
func ParseTask(data []byte) (Task, error) {
	var t Task
	if err := json.Unmarshal(data, &t); err != nil {
		return t, err
	}
	if !jobName.MatchString(t.Job) {
		return t, errors.New("it names no job")
	}
	return t, nil
}

// Kind is what a report is about.
type Kind string

// The kinds of report.
const (
	// Claim asks whether to start.
	Claim Kind = "claim"
	// Beat says that the task is running. Its body is a Progress of the backend
	// protocol, or empty.
	Beat Kind = "beat"
	// Chunk carries a part of the next report's body, if that is too large for one
	// message.
	Chunk Kind = "chunk"
	// Answer has a Result of the backend protocol as its body, or none if the task
	// was stopped before it had one.
	Answer Kind = "answer"
	// Failure gives the task back because the backend failed, and Setback because
	// the problem did not arrive.
	Failure Kind = "failure"
	Setback Kind = "setback"
)

// Report is a worker's message to a coordinator.
type Report struct {
	Kind   Kind         `json:"kind"`
	Task   int          `json:"task"`
	Worker Member       `json:"worker"`
	Error  *RemoteError `json:"error,omitempty"`
	// Stalled tells that the backend has stopped reporting progress.
	Stalled bool `json:"stalled,omitempty"`
	// Chunk numbers a chunk, and Chunked stands for a Body that went ahead in them.
	Chunk   int     `json:"chunk,omitempty"`
	Chunked *Object `json:"chunked,omitempty"`
	Body    []byte  `json:"-"`
}

// Encode returns a line of JSON followed by the body.
func (r Report) Encode() ([]byte, error) {
	head, err := json.Marshal(r)
	return append(append(head, '\n'), r.Body...), err
}

// ParseReport undoes Encode.
func ParseReport(data []byte) (Report, error) {
	head, body, _ := bytes.Cut(data, []byte("\n"))
	r := Report{Body: body}
	err := json.Unmarshal(head, &r)
	return r, err
}

// Order is a coordinator's reply to a report.
type Order struct {
	// Stop asks for the best answer so far, at once.
	Stop bool `json:"stop,omitempty"`
	// Left is the time limit from now, or 0 for none. No two machines need agree on
	// what time it is.
	Left time.Duration `json:"left,omitempty"`
	// Best is what a state has to beat to be worth reporting.
	Best *ranking.Rank `json:"rank,omitempty"`
}

// RemoteError is an error that keeps its kind on the way to the coordinator.
type RemoteError struct {
	Message string `json:"message"`
	// Refusal is the text of the sentinel that the error wraps, if any.
	Refusal string `json:"refusal,omitempty"`
}

func refusals() []error {
	return []error{plugins.ErrUnavailable, plugins.ErrUnsupported, model.ErrTooLarge, model.ErrInvalid}
}

// NewRemoteError describes err.
func NewRemoteError(err error) *RemoteError {
	for _, kind := range refusals() {
		if errors.Is(err, kind) {
			return &RemoteError{Message: err.Error(), Refusal: kind.Error()}
		}
	}
	return &RemoteError{Message: err.Error()}
}

func (f *RemoteError) Error() string { return f.Message }

// Is matches the sentinel that the first error wrapped.
func (f *RemoteError) Is(kind error) bool { return f.Refusal == kind.Error() }
