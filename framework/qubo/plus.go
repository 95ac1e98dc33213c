package qubo

import (
	"cmp"
	"slices"
)

// Plus returns q + weight · other, with its entries in order, one per pair, and none 0.
// It takes linear time if q's entries are in order and other is small.
func (q *QUBO) Plus(weight float64, other *QUBO) *QUBO {
	left, right := q.Entries, inOrder(other.Entries)
	entries := make([]Entry, 0, len(left)+len(right))
	for _, entry := range right {
		for ; len(left) > 0 && comparePairs(left[0], entry) <= 0; left = left[1:] {
			entries = append(entries, left[0])
		}
		entry.Weight *= weight
		entries = append(entries, entry)
	}
	return &QUBO{
		Bits:     max(q.Bits, other.Bits),
		Constant: q.Constant + weight*other.Constant,
		Entries:  mergeEntries(append(entries, left...)),
	}
}

func comparePairs(a, b Entry) int {
	if a.I != b.I {
		return cmp.Compare(a.I, b.I)
	}
	return cmp.Compare(a.J, b.J)
}

func inOrder(entries []Entry) []Entry {
	if slices.IsSortedFunc(entries, comparePairs) {
		return entries
	}
	return slices.SortedStableFunc(slices.Values(entries), comparePairs)
}

// mergeEntries orders the entries, adds up those of one pair and drops zeros. It may overwrite its argument.
func mergeEntries(entries []Entry) []Entry {
	entries = inOrder(entries)
	merged := entries[:0]
	for _, entry := range entries {
		if last := len(merged) - 1; last >= 0 && comparePairs(merged[last], entry) == 0 {
			merged[last].Weight += entry.Weight
		} else {
			merged = append(merged, entry)
		}
	}
	return slices.DeleteFunc(merged, func(entry Entry) bool { return entry.Weight == 0 })
}
