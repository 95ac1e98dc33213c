package amplify

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
)

// safeExponent bounds the binary exponent of the largest coefficient, since the engine holds them as 32-bit floats.
const safeExponent = 20

// job is one request on the wire.
type job struct {
	plugin.QUBORequest
	timeLimit time.Duration
	gpus      int
	// denseAllowed is false for engines before 1.1.
	denseAllowed bool
}

// compressed streams the JSON, which for thousands of bits would take hundreds of megabytes as a value.
func (j *job) compressed() []byte {
	var body bytes.Buffer
	zipper, _ := gzip.NewWriterLevel(&body, gzip.BestSpeed)
	w := writer{bufio.NewWriterSize(zipper, 1<<16)}

	w.text(`{"time_limit_ms":`)
	w.number(float64(j.timeLimit) / float64(time.Millisecond))
	w.text(`,"num_gpus":` + strconv.Itoa(j.gpus) + `,"duplicate_solutions":true`)
	objective := normalized(j.Objective)
	if j.denseAllowed && len(objective.Entries) > objective.Bits*objective.Bits/8 {
		w.text(`,"dense_objective":`)
		w.matrix(objective)
	} else {
		w.text(`,"sparse_objective":`)
		w.polynomial(objective)
	}
	w.text(`,"constraints":[`)
	for i, constraint := range j.Constraints {
		w.separate(i)
		w.text(`{"expression":`)
		w.polynomial(constraint.Expression)
		w.bound("lower", constraint.Lower)
		w.bound("upper", constraint.Upper)
		w.text("}")
	}
	w.text("]}")
	_, _ = w.buffer.Flush(), zipper.Close() // Writing to memory does not fail.
	return body.Bytes()
}

// normalized merges the entries, and scales very large or small ones by a power of two, which loses no digit.
func normalized(objective *qubo.QUBO) *qubo.QUBO {
	merged := objective.Plus(0, &qubo.QUBO{})
	var largest float64
	for _, entry := range merged.Entries {
		largest = max(largest, math.Abs(entry.Weight))
	}
	if _, exponent := math.Frexp(largest); exponent < -safeExponent || exponent > safeExponent {
		merged.Constant = 0
		for i := range merged.Entries {
			merged.Entries[i].Weight = math.Ldexp(merged.Entries[i].Weight, -exponent)
		}
	}
	return merged
}

type writer struct{ buffer *bufio.Writer }

func (w writer) text(text string) { _, _ = w.buffer.WriteString(text) }

func (w writer) number(value float64) {
	_, _ = w.buffer.Write(strconv.AppendFloat(w.buffer.AvailableBuffer(), value, 'g', -1, 64))
}

func (w writer) separate(position int) {
	if position > 0 {
		w.text(",")
	}
}

func (w writer) bound(key string, value float64) {
	if !math.IsInf(value, 0) {
		w.text(`,"` + key + `":`)
		w.number(value)
	}
}

// polynomial writes terms as [coefficient, bits…].
func (w writer) polynomial(q *qubo.QUBO) {
	w.text("[")
	for i, entry := range q.Entries {
		w.separate(i)
		w.text("[")
		w.number(entry.Weight)
		w.text("," + strconv.Itoa(int(entry.I)))
		if entry.J != entry.I {
			w.text("," + strconv.Itoa(int(entry.J)))
		}
		w.text("]")
	}
	if q.Constant != 0 {
		w.separate(len(q.Entries))
		w.text("[")
		w.number(q.Constant)
		w.text("]")
	}
	w.text("]")
}

// matrix writes the upper triangle, row by row. The entries must be merged.
func (w writer) matrix(q *qubo.QUBO) {
	w.text(`{"matrix":[`)
	entries := q.Entries
	for i := range q.Bits {
		w.separate(i)
		w.text("[")
		for j := i; j < q.Bits; j++ {
			w.separate(j - i)
			if len(entries) > 0 && int(entries[0].I) == i && int(entries[0].J) == j {
				w.number(entries[0].Weight)
				entries = entries[1:]
			} else {
				w.text("0")
			}
		}
		w.text("]")
	}
	w.text(`],"constant":`)
	w.number(q.Constant)
	w.text("}")
}

// readAnswer keeps infeasible solutions too, since the host repairs them.
func (j *job) readAnswer(body []byte) (plugin.QUBOSolution, error) {
	var answer struct {
		Solutions       []struct{ Values []float64 }
		ExecutionTimeMS float64 `json:"execution_time_ms"`
		Warnings        []string
	}
	if err := json.Unmarshal(body, &answer); err != nil {
		return plugin.QUBOSolution{}, err
	}
	if len(answer.Solutions) == 0 {
		return plugin.QUBOSolution{}, errors.New("it has no solution")
	}
	solution := plugin.QUBOSolution{Time: j.timeLimit, Warnings: answer.Warnings}
	if answer.ExecutionTimeMS > 0 {
		solution.Time = time.Duration(answer.ExecutionTimeMS * float64(time.Millisecond))
	}
	used := j.usedBits()
	for _, found := range answer.Solutions {
		if len(found.Values) < used || len(found.Values) > j.Objective.Bits {
			return plugin.QUBOSolution{}, fmt.Errorf("a solution has %d values for %d bits", len(found.Values), j.Objective.Bits)
		}
		sample := make([]bool, j.Objective.Bits)
		for i, value := range found.Values {
			if sample[i] = value == 1; value != 0 && value != 1 {
				return plugin.QUBOSolution{}, fmt.Errorf("a solution has the value %v for a bit", value)
			}
		}
		solution.Samples = append(solution.Samples, sample)
	}
	return solution, nil
}

// usedBits counts up to the last bit in any term. The request states no size, so the engine cannot know of later ones.
func (j *job) usedBits() int {
	used := 0
	include := func(q *qubo.QUBO) {
		for _, entry := range q.Entries {
			if entry.Weight != 0 {
				used = max(used, int(entry.J)+1)
			}
		}
	}
	include(j.Objective)
	for _, constraint := range j.Constraints {
		include(constraint.Expression)
	}
	return used
}
