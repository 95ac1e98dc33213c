package search

import (
	"math"
	"time"

	"github.com/kernel-qa/kqa/framework/plugin"
)

// unlimited is the number of reads when only the clock ends the search.
const unlimited = math.MaxInt32

// Options is the effort that the user asked for. Zero leaves the choice to the solver.
type Options struct {
	sweeps, reads int
	timeLimit     time.Duration
}

// Describe declares the options of a local solver, given what a sweep is to it.
func Describe(sweep string) []plugin.Option {
	return []plugin.Option{
		{
			Name: "sweeps", Type: plugin.Int, Min: new(1.0), Max: new(1e9),
			Doc: "Length of each read; a sweep " + sweep + ". By default reads start short, and some of the later ones are longer.",
		},
		{
			Name: "reads", Type: plugin.Int, Min: new(1.0), Max: new(1e9),
			Doc: "Independent runs on each problem, shared among the cores. By default as many as fit in time_limit, or else in about a millisecond's work.",
		},
		{
			Name: "time_limit", Type: plugin.Duration, Min: new(0.001),
			Doc: "Time for the problems of one trial. With it, a seed no longer fixes the result.",
		},
	}
}

// NewOptions reads the options that [Describe] declares.
func NewOptions(options plugin.Options) Options {
	return Options{sweeps: options.Int("sweeps"), reads: options.Int("reads"), timeLimit: options.Duration("time_limit")}
}
