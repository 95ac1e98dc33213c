// Package vec holds the vector kernels of the surrogates and solvers.
//
// Each kernel uses AVX2 and FMA where the processor has them, and otherwise its twin in plain Go, which the build tag
// purego forces. The first slice sets the length; a kernel panics if another is shorter.
// The twins add in another order, so floating-point results may differ in the last bits between processors.
package vec

import "math/bits"

// Dot returns Σ x[i] · y[i].
func Dot(x, y []float64) float64 { return dot(x, y[:len(x):len(y)]) }

// Axpy adds a · x to y.
func Axpy(a float64, x, y []float64) { axpy(a, x, y[:len(x):len(y)]) }

// Dot4 returns the dot products of x with four vectors, and reads x only once.
func Dot4(x, a, b, c, d []float64) (xa, xb, xc, xd float64) {
	n := len(x)
	return dot4(x, a[:n:len(a)], b[:n:len(b)], c[:n:len(c)], d[:n:len(d)])
}

// AddRows adds Σ weights[r] · (row r of a row-major matrix) to y, whose length is that of a row.
func AddRows(y, weights, matrix []float64) {
	addRows(y, weights, matrix[:len(y)*len(weights):len(matrix)], false)
}

// AddSquaredRows is [AddRows] with each element of the matrix squared.
func AddSquaredRows(y, weights, matrix []float64) {
	addRows(y, weights, matrix[:len(y)*len(weights):len(matrix)], true)
}

// DotCounts returns Σ x[i] · counts[i].
func DotCounts(x []float64, counts []uint16) float64 {
	return dotCounts(x, counts[:len(x):len(counts)])
}

// AddLine adds weights[i] · (intercept + slope · counts[i]) to each y[i].
func AddLine(y, weights []float64, counts []uint16, intercept, slope float64) {
	addLine(y, weights[:len(y):len(weights)], counts[:len(y):len(counts)], intercept, slope)
}

// IntLanes divides the length of the slices that [AddSigned] takes.
const IntLanes = 16

// AddSigned adds signs[i] · x[i] to each y[i], where a sign is −1, 0 or 1, and returns the index of the least element of y.
// To find it in the same pass, it compares elements with their index in place of their low bits.
// So the one it finds may exceed the least by less than 2·len(y).
func AddSigned(y, x, signs []int32) int {
	n := len(y)
	if n == 0 || n%IntLanes != 0 {
		panic("vec: length is not a positive multiple of IntLanes")
	}
	mask := int32(1)<<bits.Len(uint(n-1)) - 1
	return int(addSigned(y, x[:n:len(x)], signs[:n:len(signs)], mask) & mask)
}
