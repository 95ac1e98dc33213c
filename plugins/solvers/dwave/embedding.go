package dwave

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
)

const (
	// unusedQubit is the NaN that Ocean writes for a qubit outside the problem.
	unusedQubit = 0x7FF8000000000000
	// tolerableBreaks is the share of broken chains above which the user is told.
	tolerableBreaks = 0.1
)

// ising is a QUBO in spins s = 2b − 1, up to a constant.
type ising struct {
	fields    []float64
	couplings map[[2]int]float64
	// torque is rms(J)·√(mean degree), the typical pull of a spin's neighbours, which its chain must withstand.
	torque float64
}

// newIsing needs merged entries.
func newIsing(objective *qubo.QUBO) *ising {
	model := &ising{fields: make([]float64, objective.Bits), couplings: map[[2]int]float64{}}
	var squares float64
	for _, entry := range objective.Entries {
		quarter := entry.Weight / 4
		model.fields[entry.I] += quarter
		model.fields[entry.J] += quarter
		if entry.I != entry.J {
			model.couplings[[2]int{int(entry.I), int(entry.J)}] = quarter
			squares += quarter * quarter
		}
	}
	if model.torque = math.Sqrt(2 * squares / float64(objective.Bits)); model.torque == 0 {
		for _, field := range model.fields {
			model.torque = max(model.torque, math.Abs(field))
		}
	}
	if model.torque == 0 {
		model.torque = 1
	}
	return model
}

// embedding gives each bit a chain of qubits.
type embedding struct {
	chains [][]int
	owner  map[int]int
}

func newEmbedding(chains [][]int) *embedding {
	e := &embedding{chains: chains, owner: map[int]int{}}
	for bit, chain := range chains {
		for _, qubit := range chain {
			e.owner[qubit] = bit
		}
	}
	return e
}

// problem spreads each field over its chain and each coupling over the couplers between two chains, in the format "qp":
// one value for each of the chip's qubits, and one for each coupler between two qubits in use. The service scales them.
func (e *embedding) problem(model *ising, strength float64, qubits []int, couplers [][2]int) map[string]any {
	linear, quadratic := []byte{}, []byte{}
	for _, qubit := range qubits {
		value := uint64(unusedQubit)
		if bit, used := e.owner[qubit]; used {
			value = math.Float64bits(model.fields[bit] / float64(len(e.chains[bit])))
		}
		linear = binary.LittleEndian.AppendUint64(linear, value)
	}
	var pairs [][2]int
	shares := map[[2]int]float64{}
	for _, coupler := range couplers {
		i, usedI := e.owner[coupler[0]]
		j, usedJ := e.owner[coupler[1]]
		if pair := [2]int{min(i, j), max(i, j)}; usedI && usedJ {
			pairs = append(pairs, pair)
			shares[pair]++
		}
	}
	for _, pair := range pairs {
		value := model.couplings[pair] / shares[pair]
		if pair[0] == pair[1] {
			value = -strength * model.torque
		}
		quadratic = binary.LittleEndian.AppendUint64(quadratic, math.Float64bits(value))
	}
	return map[string]any{"format": "qp", "lin": linear, "quad": quadratic}
}

// readAnswer gives each bit the majority of its chain. A tie gives 1, as in Ocean.
func (e *embedding) readAnswer(body []byte) (plugin.QUBOSolution, error) {
	var answer struct {
		Format              string
		Active              []byte `json:"active_variables"`
		Energies, Solutions []byte
		Timing              struct {
			Access float64 `json:"qpu_access_time"`
		}
	}
	if err := json.Unmarshal(body, &answer); err != nil {
		return plugin.QUBOSolution{}, err
	}
	column := map[int]int{}
	for i := range len(answer.Active) / 4 {
		column[int(binary.LittleEndian.Uint32(answer.Active[4*i:]))] = i
	}
	rows, rowBytes := len(answer.Energies)/8, (len(answer.Active)/4+7)/8
	if answer.Format != "qp" || rows == 0 || len(answer.Solutions) != rows*rowBytes {
		return plugin.QUBOSolution{}, fmt.Errorf("it has %d bytes of solutions for %d energies and %d qubits", len(answer.Solutions), rows, len(column))
	}
	for qubit := range e.owner {
		if _, found := column[qubit]; !found {
			return plugin.QUBOSolution{}, errors.New("it lacks qubits of the problem")
		}
	}
	solution := plugin.QUBOSolution{Time: fromMicroseconds(answer.Timing.Access)}
	broken := 0
	for row := range rows {
		packed, sample := answer.Solutions[row*rowBytes:], make([]bool, len(e.chains))
		for bit, chain := range e.chains {
			up := 0
			for _, qubit := range chain {
				up += int(packed[column[qubit]/8] >> (7 - column[qubit]%8) & 1)
			}
			if sample[bit] = 2*up >= len(chain); up > 0 && up < len(chain) {
				broken++
			}
		}
		solution.Samples = append(solution.Samples, sample)
	}
	if float64(broken) > tolerableBreaks*float64(rows*len(e.chains)) {
		solution.Warnings = []string{"over a tenth of a job's chains broke: raise chain_strength, or lower max_bits for shorter chains"}
	}
	return solution, nil
}
