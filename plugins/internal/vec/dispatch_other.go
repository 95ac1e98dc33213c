//go:build !amd64 || purego

package vec

func dot(x, y []float64) float64                            { return dotGo(x, y) }
func axpy(a float64, x, y []float64)                        { axpyGo(a, x, y) }
func dot4(x, a, b, c, d []float64) (xa, xb, xc, xd float64) { return dot4Go(x, a, b, c, d) }
func addRows(y, weights, matrix []float64, squared bool)    { addRowsGo(y, weights, matrix, squared) }
func addSigned(y, x, signs []int32, mask int32) int32       { return addSignedGo(y, x, signs, mask) }
func dotCounts(x []float64, counts []uint16) float64        { return dotCountsGo(x, counts) }

func addLine(y, weights []float64, counts []uint16, intercept, slope float64) {
	addLineGo(y, weights, counts, intercept, slope)
}
