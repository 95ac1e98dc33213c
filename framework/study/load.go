// Package study reads a study file: HCL in, a checked [Study] out.
package study

import (
	"errors"

	"github.com/kernel-qa/kqa/framework/plugin"
)

// Overrides are the choices of the command line, which win over the file's. A nil or empty field is not given.
type Overrides struct {
	// Inputs holds each --input as typed: NAME=VALUE.
	Inputs            []string
	Seed              *uint64
	Budget, Parallel  *int
	Solver, Surrogate string
}

// Error is one or more mistakes in a study file or its overrides.
// Its text has the file, line, excerpt and hint of each, ready to print.
type Error struct{ text string }

func (e *Error) Error() string { return e.text }

// Load reads and checks a study file. Every error is an [*Error].
func Load(path string, overrides Overrides) (*Study, error) { return nil, errors.ErrUnsupported }

// Parse is [Load] for a file that is already read.
func Parse(path string, content []byte, overrides Overrides) (*Study, error) {
	return nil, errors.ErrUnsupported
}

// Options checks the block's attributes against the plugin's description, and adds the defaults.
func (b *Block) Options(description plugin.Description) (plugin.Options, error) {
	return nil, errors.ErrUnsupported
}

// Blame turns an error about the block's plugin into an [*Error] at the block, or at the option that a [*plugin.OptionError] names.
func (b *Block) Blame(err error) error { return err }
