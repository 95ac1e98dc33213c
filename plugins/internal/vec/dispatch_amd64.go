//go:build !purego

package vec

import "golang.org/x/sys/cpu"

// hasAVX2 is read by each kernel in assembly, which jumps to its twin if it is false.
var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA //nolint:unused // The linter does not read assembly.

//go:noescape
func dot(x, y []float64) float64

//go:noescape
func axpy(a float64, x, y []float64)

//go:noescape
func dot4(x, a, b, c, d []float64) (xa, xb, xc, xd float64)

//go:noescape
func addRows(y, weights, matrix []float64, squared bool)

//go:noescape
func dotCounts(x []float64, counts []uint16) float64

//go:noescape
func addLine(y, weights []float64, counts []uint16, intercept, slope float64)

//go:noescape
func addSigned(y, x, signs []int32, mask int32) int32
