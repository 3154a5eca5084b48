// Package examples holds the tests that run the example plugins in its
// subfolders as subprocesses. It exports nothing.
package examples

//go:generate python -m grpc_tools.protoc -Ilehr_dimod=../proto/lehr/backend/v1 --python_out=dimod --pyi_out=dimod lehr_dimod/backend.proto
