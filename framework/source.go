// Package framework holds the source of the Go SDK, which kqa init copies into a new study.
// The framework itself is in the folders below it.
package framework

import "embed"

// SDK has package plugin and the packages that it imports.
//
//go:embed plugin/*.go space/*.go qubo/*.go proto/kqa/v1/*.go internal/wire/*.go internal/proctree/*.go
var SDK embed.FS
