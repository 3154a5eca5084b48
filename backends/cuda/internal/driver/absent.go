//go:build !(cuda && cgo && linux)

package driver

import "errors"

var errAbsent = errors.New("this program was built without CUDA; build the plugin with `make cuda` on Linux")

// Devices fails in this build.
func Devices() ([]Device, error) { return nil, errAbsent }

// Open fails in this build.
func Open(Device, string) (Context, error) { return nil, errAbsent }
