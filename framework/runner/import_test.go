package runner

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/kernel-qa/kqa/framework/sheet"
)

// BenchmarkImport reads a sheet of 20 variables into a new store, and then again. Equal times per row show linear growth.
func BenchmarkImport(b *testing.B) {
	const variables = 20
	for _, count := range []int{1000, 10_000, 40_000} {
		b.Run(fmt.Sprint(count, "rows"), func(b *testing.B) {
			var csv strings.Builder
			for j := range variables {
				fmt.Fprintf(&csv, "x[%d],", j)
			}
			csv.WriteString("value")
			rng := rand.New(rand.NewPCG(1, 1))
			for i := range count * (variables + 1) {
				fmt.Fprintf(&csv, "%s%.6f", map[bool]string{true: "\n", false: ","}[i%(variables+1) == 0], rng.Float64())
			}
			for b.Loop() {
				config := newLab(b, nil).config(settings(), strings.NewReplacer("integer", "real", "= 4", fmt.Sprint("= ", variables)).Replace(grid))
				for _, want := range []int{count, 0} {
					rows, err := sheet.Reader{Goals: config.Study.Goals}.Read("rows.csv", []byte(csv.String()))
					if err != nil {
						b.Fatal(err)
					}
					if receipt, err := Import(b.Context(), config, rows); err != nil || receipt.Recorded != want {
						b.Fatalf("%d rows recorded, want %d; error %v", receipt.Recorded, want, err)
					}
				}
			}
			b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*2*count), "µs/row")
		})
	}
}
