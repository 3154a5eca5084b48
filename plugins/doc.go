// Package plugins is the contract between Lehr and a solver on some hardware.
//
// # Writing a backend
//
// Implement [Backend]. Describe declares the encodings and capabilities that
// you have; [model.Binary] alone is enough, because the host turns the others
// into a penalty QUBO. Solve refuses bad input with [Info.Check], searches until
// it is done, the time limit passes or its context ends, and returns its best
// states with their [model.Problem.Energy]. The example below is a whole backend.
//
// Then serve it from a program named lehr-backend-NAME:
//
//	func main() { plugins.Serve(descent{}) }
//
// Put that beside lehr or on PATH, test it, and use it:
//
//	lehr conformance --backend NAME
//	lehr solve problem.qubo --backend NAME
//
// Print nothing to standard output before Serve. Log to standard error, whose
// last lines the host shows if the backend fails.
//
// A backend in another language implements proto/lehr/backend/v1/backend.proto,
// as docs/protocol.md describes.
package plugins
