package dwave

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
	"github.com/kernel-qa/kqa/plugins/internal/clique"
	"github.com/kernel-qa/kqa/plugins/internal/remote"
)

// qpu is a chip. The API gives all its times in microseconds.
type qpu struct {
	Topology struct {
		Type  string
		Shape []int
	}
	Qubits         []int
	Couplers       [][2]int
	ReadsRange     [2]int     `json:"num_reads_range"`
	AnnealingRange [2]float64 `json:"annealing_time_range"`
	DurationRange  [2]float64 `json:"problem_run_duration_range"`
	Timing         qpuTiming  `json:"problem_timing_data"`

	options    plugin.Options
	embeddings *clique.Embeddings
}

type qpuTiming struct {
	Programming           float64   `json:"typical_programming_time"`
	Thermalization        float64   `json:"default_programming_thermalization"`
	Annealing             float64   `json:"default_annealing_time"`
	Delay                 float64   `json:"qpu_delay_time_per_sample"`
	ReadoutThermalization float64   `json:"default_readout_thermalization"`
	ReadoutModel          string    `json:"readout_time_model"`
	ReadoutPoints         []float64 `json:"readout_time_model_parameters"`
}

func microseconds(d time.Duration) float64 { return float64(d) / float64(time.Microsecond) }

func fromMicroseconds(us float64) time.Duration { return time.Duration(us * float64(time.Microsecond)) }

func newQPU(properties []byte, options plugin.Options) (machine, error) {
	q := &qpu{options: options}
	if err := json.Unmarshal(properties, q); err != nil {
		return nil, fmt.Errorf("its description is malformed: %w", err)
	}
	low, high := q.AnnealingRange[0], q.AnnealingRange[1]
	if annealing := microseconds(options.Duration("annealing_time")); annealing > 0 && high > 0 && (annealing < low || annealing > high) {
		return nil, fmt.Errorf("annealing_time must be from %v to %v", fromMicroseconds(low), fromMicroseconds(high))
	}
	chip, err := clique.NewChip(q.Topology.Type, q.Topology.Shape, q.Qubits, q.Couplers)
	if err != nil {
		return nil, err
	}
	if q.embeddings = chip.Embed(); q.maxBits() == 0 {
		return nil, errors.New("its working graph has no room for a chain")
	}
	return q, nil
}

func (q *qpu) maxBits() int { return q.embeddings.Largest() }

func (q *qpu) prepare(objective *qubo.QUBO) (task, error) {
	embedded := newEmbedding(q.embeddings.Chains(objective.Bits))
	fixed, perRead := q.accessTime(len(embedded.owner))
	limit := cmp.Or(q.DurationRange[1], math.Inf(1))
	if q.options.Has("time_limit") {
		limit = min(limit, microseconds(q.options.Duration("time_limit")))
	}
	wanted := q.options.Int("reads")
	reads := int(min(float64(min(wanted, cmp.Or(q.ReadsRange[1], wanted))), (limit-fixed)/perRead))
	if reads < 1 {
		return task{}, fmt.Errorf("one read takes %v, and the limit is %v: raise time_limit", fromMicroseconds(fixed+perRead), fromMicroseconds(limit))
	}
	t := task{
		problemType: "ising",
		parameters:  map[string]any{"num_reads": reads},
		estimate:    fromMicroseconds(fixed + float64(reads)*perRead),
		read:        embedded.readAnswer,
		data: func(context.Context, *remote.Client) (any, error) {
			return embedded.problem(newIsing(objective), q.options.Float("chain_strength"), q.Qubits, q.Couplers), nil
		},
	}
	if q.options.Has("annealing_time") {
		t.parameters["annealing_time"] = microseconds(q.options.Duration("annealing_time"))
	}
	if reads < wanted {
		t.warnings = []string{fmt.Sprintf("%d reads do not fit the limits of one job, so each job takes as many as fit", wanted)}
	}
	return t, nil
}

// accessTime estimates a job's time as the chip's timing model does: a fixed part, and a part for each read.
func (q *qpu) accessTime(qubits int) (fixed, perRead float64) {
	timing := q.Timing
	half := len(timing.ReadoutPoints) / 2
	sizes, times := timing.ReadoutPoints[:half], timing.ReadoutPoints[half:]
	readout := interpolate(float64(qubits), sizes, times)
	if timing.ReadoutModel == "pwl_log_log" {
		readout = math.Pow(10, interpolate(math.Log10(float64(qubits)), sizes, times))
	}
	annealing := cmp.Or(microseconds(q.options.Duration("annealing_time")), timing.Annealing, 20)
	return timing.Programming + timing.Thermalization, annealing + readout + timing.Delay + timing.ReadoutThermalization
}

// interpolate is linear between the points and constant beyond them. With no points it is 0.
func interpolate(x float64, xs, ys []float64) float64 {
	for i := range xs {
		switch {
		case x <= xs[i] && i > 0:
			return ys[i-1] + (ys[i]-ys[i-1])*(x-xs[i-1])/(xs[i]-xs[i-1])
		case x <= xs[i] || i == len(xs)-1:
			return ys[i]
		}
	}
	return 0
}
