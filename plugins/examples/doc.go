// Package examples holds the tests that run the example plugins in its
// subfolders as subprocesses. It exports nothing.
package examples
