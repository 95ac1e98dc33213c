// Package search is what the local solvers share: the state of a search on a model, and the running of reads.
//
// A problem is first descended from its start to a local minimum. Each read then leaves from there with its own
// random numbers, so reads run on any number of cores with the same result. A solver is a [Method]: one read on a
// [Walker], which moves on the factored model, and one on [Bits], which flips bits of a dense matrix.
package search
