package qubofile

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/kernel-qa/kqa/framework/qubo"
)

// Write writes the COO format, which dimod.serialization.coo.load reads. The format has no constant,
// so that goes in a comment, which [Parse] understands. Labels may name the first bits, also in comments.
func Write(to io.Writer, q *qubo.QUBO, labels []string) error {
	out := bufio.NewWriter(to)
	fmt.Fprintf(out, "# vartype=BINARY\n# constant=%s\n", decimal(q.Constant))
	for bit, label := range labels {
		// dimod takes "vartype" in any comment for the header.
		fmt.Fprintf(out, "# bit %d: %s\n", bit, strings.ReplaceAll(strconv.Quote(label), "vartype", `\x76artype`))
	}
	// Every bit gets a line, since a reader learns of a bit only from its entries.
	linear := make([]float64, q.Bits)
	for _, entry := range q.Entries {
		if entry.I == entry.J {
			linear[entry.I] += entry.Weight
		}
	}
	for bit, weight := range linear {
		fmt.Fprintln(out, bit, bit, decimal(weight))
	}
	for _, entry := range q.Entries {
		if entry.I != entry.J {
			fmt.Fprintln(out, entry.I, entry.J, decimal(entry.Weight))
		}
	}
	return out.Flush()
}

// decimal is exact and has no exponent, because dimod silently skips a line with one.
func decimal(value float64) string { return strconv.FormatFloat(value, 'f', -1, 64) }
