package qubo

// QUBO is a quadratic polynomial of bits: E(b) = Constant + Σ Weight · b[I] · b[J].
type QUBO struct {
	Bits     int
	Constant float64
	Entries  []Entry
}

// Entry is one coefficient, with I ≤ J. It is linear where I = J. Entries for one pair add up.
type Entry struct {
	I, J   int32
	Weight float64
}

// Codebook says how an encoder writes the levels of one variable as bits.
type Codebook struct {
	// Words has one codeword per level, all of Penalty.Bits bits.
	Words [][]bool
	// Penalty is 0 on a codeword and at least 1 on other bits.
	// It has no entries if the encoder decodes any bits without loss.
	Penalty QUBO
}

// Energy evaluates the polynomial.
func (q *QUBO) Energy(bits []bool) float64 {
	energy := q.Constant
	for _, entry := range q.Entries {
		if bits[entry.I] && bits[entry.J] {
			energy += entry.Weight
		}
	}
	return energy
}

// Model returns the same energy over variables with the levels 0 and 1.
func (q *QUBO) Model() *Model {
	model := &Model{Constant: q.Constant, Linear: make([][]float64, q.Bits)}
	for j := range model.Linear {
		model.Linear[j] = make([]float64, 2)
	}
	for _, entry := range q.Entries {
		if entry.I == entry.J {
			model.Linear[entry.I][1] += entry.Weight
		} else {
			model.Couplings = append(model.Couplings, Coupling{entry.I, 1, entry.J, 1, entry.Weight})
		}
	}
	return model
}
