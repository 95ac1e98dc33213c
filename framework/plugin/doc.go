// Package plugin is what the author of a plugin imports: an interface for each of the four kinds,
// and the call that serves one to the host.
//
//	Encoder    writes a variable's levels as bits
//	Surrogate  fits results and builds quadratic models
//	Solver     minimizes those models
//	Evaluator  computes the results of a trial
//
// Structs in this package may gain fields, so write them with field names. Interfaces never gain methods.
package plugin
