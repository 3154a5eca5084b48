// Package version names this release of Lehr.
package version

// Release is the version of the command, the library and the walk.
const Release = "0.2.0"
