package loopback

import (
	"cmp"
	"encoding/binary"
	"errors"
	"math"

	"github.com/kernel-qa/kqa/framework/qubo"
)

const (
	dwaveSweeps = 60
	// distinctReads bounds the anneals of a job. Further reads count as repeats.
	distinctReads = 24
)

func number(parameters map[string]any, name string, fallback float64) float64 {
	value, _ := parameters[name].(float64)
	return cmp.Or(value, fallback)
}

func accessTime(job *Job) float64 {
	return programmingMicroseconds + number(job.Parameters, "num_reads", 1)*(readMicroseconds+number(job.Parameters, "annealing_time", 20))
}

func floatAt(data []byte, offset int) float64 {
	return math.Float64frombits(binary.LittleEndian.Uint64(data[offset:]))
}

// readIsing reads the format "qp", and writes each spin as 2·bit − 1.
func readIsing(job *Job, linear, quadratic []byte) error {
	if len(linear) != 8*len(job.machine.qubits) {
		return errors.New("lin needs one value for each working qubit")
	}
	if accessTime(job) > runLimitMicroseconds {
		return errors.New("the upper limit on user-specified timing related parameters is exceeded")
	}
	objective, bitOf := &qubo.QUBO{}, map[int]int32{}
	add := func(i, j int32, weight float64) {
		objective.Entries = append(objective.Entries, qubo.Entry{I: i, J: j, Weight: weight})
	}
	for position, qubit := range job.machine.qubits {
		if field := floatAt(linear, 8*position); !math.IsNaN(field) {
			bitOf[qubit], job.qubits = int32(len(job.qubits)), append(job.qubits, qubit)
			add(bitOf[qubit], bitOf[qubit], 2*field)
			objective.Constant -= field
		}
	}
	offset := 0
	for _, coupler := range job.machine.couplers {
		i, usedI := bitOf[coupler[0]]
		j, usedJ := bitOf[coupler[1]]
		if !usedI || !usedJ {
			continue
		}
		if offset += 8; offset <= len(quadratic) {
			coupling := floatAt(quadratic, offset-8)
			add(i, j, 4*coupling)
			add(i, i, -2*coupling)
			add(j, j, -2*coupling)
			objective.Constant += coupling
		}
	}
	if offset != len(quadratic) {
		return errors.New("quad needs one value for each coupler between two qubits in use")
	}
	objective.Bits = len(job.qubits)
	job.Objective = objective.Plus(0, &qubo.QUBO{})
	return nil
}

func qpuAnswer(job *Job) map[string]any {
	var active, energies, occurrences, solutions []byte
	for _, qubit := range job.qubits {
		active = binary.LittleEndian.AppendUint32(active, uint32(qubit))
	}
	annealer, reads := newAnnealer(job.Objective, nil), int(number(job.Parameters, "num_reads", 1))
	for read := range min(reads, distinctReads) {
		bits := annealer.sample(dwaveSweeps)
		row := make([]byte, (len(bits)+7)/8)
		for i, bit := range bits {
			if bit {
				row[i/8] |= 0x80 >> (i % 8)
			}
		}
		solutions = append(solutions, row...)
		energies = binary.LittleEndian.AppendUint64(energies, math.Float64bits(job.Objective.Energy(bits)))
		occurrences = binary.LittleEndian.AppendUint32(occurrences, uint32((reads-read+distinctReads-1)/distinctReads))
	}
	return map[string]any{
		"format": "qp", "num_variables": job.machine.properties["num_qubits"], "active_variables": active,
		"energies": energies, "num_occurrences": occurrences, "solutions": solutions,
		"timing": map[string]float64{"qpu_access_time": accessTime(job)},
	}
}
