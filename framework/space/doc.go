// Package space describes where a study searches: its variables, their grids of levels,
// and the constraints that are known before any evaluation.
//
// A design has two forms. [Values] is what users and evaluators see and what is stored.
// [Point] is the same design as one number per dimension, for arithmetic.
package space
