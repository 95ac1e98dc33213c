package dwave

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
)

const (
	bqmMagic = "DIMODBQM\x02\x00"
	// recordBytes is the size of an int32 index with a float64 bias.
	recordBytes = 12
)

// bqmFile writes dimod's file format 2.0: a header, the offset, a record per bit with its linear bias and the position
// of its first neighbour, then each bit's neighbours in ascending order. The entries must be merged.
func bqmFile(objective *qubo.QUBO) []byte {
	linear, next := make([]float64, objective.Bits), make([]int, objective.Bits)
	for _, entry := range objective.Entries {
		if entry.I == entry.J {
			linear[entry.I] = entry.Weight
		} else {
			next[entry.I]++
			next[entry.J]++
		}
	}
	neighbors := 0
	for bit, degree := range next {
		next[bit] = neighbors
		neighbors += degree
	}

	header := fmt.Sprintf(`{"dtype": "float64", "itype": "int32", "ntype": "int32", "shape": [%d, %d], `+
		`"type": "BinaryQuadraticModel", "variables": false, "vartype": "BINARY"}`+"\n", objective.Bits, neighbors/2)
	header += strings.Repeat(" ", -(len(bqmMagic)+4+len(header))&63)
	file := append(binary.LittleEndian.AppendUint32([]byte(bqmMagic), uint32(len(header))), header...)
	file = binary.LittleEndian.AppendUint64(file, math.Float64bits(objective.Constant))

	first := len(file)
	file = append(file, make([]byte, recordBytes*(objective.Bits+neighbors))...)
	put := func(record, index int, bias float64) {
		binary.LittleEndian.PutUint32(file[first+recordBytes*record:], uint32(index))
		binary.LittleEndian.PutUint64(file[first+recordBytes*record+4:], math.Float64bits(bias))
	}
	for bit, bias := range linear {
		put(bit, next[bit], bias)
	}
	for _, entry := range objective.Entries {
		if entry.I != entry.J {
			put(objective.Bits+next[entry.I], int(entry.J), entry.Weight)
			put(objective.Bits+next[entry.J], int(entry.I), entry.Weight)
			next[entry.I]++
			next[entry.J]++
		}
	}
	return file
}

// readSampleSet reads an answer in the format "bq": dimod's SampleSet, with rows packed into 32-bit words or not.
func readSampleSet(body []byte, bits int) (plugin.QUBOSolution, error) {
	var answer struct {
		Data struct {
			Labels  []int                      `json:"variable_labels"`
			Packed  *bool                      `json:"sample_packed"`
			Samples struct{ Data [][]float64 } `json:"sample_data"`
			Info    struct {
				ChargeTime float64 `json:"charge_time"`
			}
		}
	}
	if err := json.Unmarshal(body, &answer); err != nil {
		return plugin.QUBOSolution{}, err
	}
	set := &answer.Data
	sorted := slices.Compact(slices.Sorted(slices.Values(set.Labels)))
	if len(set.Labels) != bits || len(sorted) != bits || sorted[0] != 0 || sorted[bits-1] != bits-1 {
		return plugin.QUBOSolution{}, fmt.Errorf("its variables are not the problem's %d bits", bits)
	}
	if len(set.Samples.Data) == 0 {
		return plugin.QUBOSolution{}, errors.New("it has no sample")
	}
	packed, width := set.Packed == nil || *set.Packed, bits
	if packed {
		width = (bits + 31) / 32
	}
	solution := plugin.QUBOSolution{Time: fromMicroseconds(set.Info.ChargeTime)}
	for _, row := range set.Samples.Data {
		if len(row) != width {
			return plugin.QUBOSolution{}, fmt.Errorf("a sample has %d numbers instead of %d", len(row), width)
		}
		sample := make([]bool, bits)
		for column, bit := range set.Labels {
			if packed {
				sample[bit] = int64(row[column/32])>>(column%32)&1 == 1
			} else {
				sample[bit] = row[column] > 0
			}
		}
		solution.Samples = append(solution.Samples, sample)
	}
	return solution, nil
}
