// Package qubo holds the quadratic models that surrogates build and solvers minimize.
//
// A [Model] is the factored form, over variables with levels. It stays small where the matrix would not.
// A [QUBO] is the plain form, over bits, into which a model expands through each variable's [Codebook].
package qubo
