// Package annealer lets the engine use a solver of plain QUBOs, such as a cloud annealer.
//
// An [Annealer] expands each model into bits, adds the penalties that the solver needs, and decodes, repairs and
// scores what comes back. It keeps a [Ledger] of its calls, so that caps hold over all runs of a study
// and a restart never pays twice for one job.
package annealer
