package loopback

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
)

const (
	amplifyVersion = "1.2.0"
	amplifyMaxBits = 8192
	amplifyRuns    = 8
	amplifySweeps  = 40
)

type amplifyRequest struct {
	Sparse [][]float64 `json:"sparse_objective"`
	Dense  *struct {
		Matrix   [][]float64
		Constant float64
	} `json:"dense_objective"`
	Constraints []struct {
		Expression   [][]float64
		Lower, Upper *float64
	}
	TimeLimit  float64 `json:"time_limit_ms"`
	GPUs       int     `json:"num_gpus"`
	Duplicates bool    `json:"duplicate_solutions"`
}

func (s *Server) routeAmplify() {
	s.route("GET /v1/health", Connect, func(*call) any { return map[string]string{"status": "ok", "version": amplifyVersion} })
	s.route("POST /v1/sync/solve", Submit, func(c *call) any {
		job, err := readAmplifyJob(c.body)
		if err != nil {
			return badRequest("%v", err)
		}
		job.Parameters["content_encoding"] = c.Header.Get("Content-Encoding")
		s.jobs = append(s.jobs, job)
		switch c.fault {
		case Fail:
			return badRequest("the job failed for token %s", s.token)
		case Malformed:
			return map[string]any{"solutions": []any{map[string]any{"values": []int{7}}}}
		case Hang:
			s.awaitRelease(c.Context().Done())
		}
		return amplifyAnswer(job)
	})
}

func readAmplifyJob(body []byte) (*Job, error) {
	request := amplifyRequest{TimeLimit: 10000, GPUs: 1}
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&request); err != nil {
		return nil, err
	}
	if (request.Sparse == nil) == (request.Dense == nil) || request.Constraints == nil || request.TimeLimit <= 0 {
		return nil, errors.New("a request needs one objective, a list of constraints and a positive time limit")
	}
	objective, err := readPolynomial(request.Sparse)
	if request.Dense != nil {
		objective, err = readMatrix(request.Dense.Matrix, request.Dense.Constant)
	}
	if err != nil {
		return nil, err
	}
	job := &Job{Objective: objective, Parameters: map[string]any{"time_limit_ms": request.TimeLimit, "num_gpus": request.GPUs}}
	for _, given := range request.Constraints {
		expression, err := readPolynomial(given.Expression)
		if err != nil || given.Lower == nil && given.Upper == nil {
			return nil, cmp.Or(err, errors.New("a constraint needs a bound"))
		}
		objective.Bits = max(objective.Bits, expression.Bits)
		job.Constraints = append(job.Constraints, plugin.BitConstraint{
			Expression: expression, Lower: *cmp.Or(given.Lower, new(math.Inf(-1))), Upper: *cmp.Or(given.Upper, new(math.Inf(1))),
		})
	}
	if objective.Bits > amplifyMaxBits {
		return nil, errors.New("too many variables")
	}
	return job, nil
}

func readPolynomial(terms [][]float64) (*qubo.QUBO, error) {
	polynomial := &qubo.QUBO{}
	for _, term := range terms {
		switch {
		case len(term) == 1:
			polynomial.Constant += term[0]
		case len(term) == 0 || len(term) > 3 || slices.Min(term[1:]) < 0 || slices.Max(term[1:]) > amplifyMaxBits:
			return nil, errors.New("a term is a coefficient and up to two variables")
		default:
			entry := qubo.Entry{I: int32(slices.Min(term[1:])), J: int32(slices.Max(term[1:])), Weight: term[0]}
			polynomial.Entries, polynomial.Bits = append(polynomial.Entries, entry), max(polynomial.Bits, int(entry.J)+1)
		}
	}
	return polynomial, nil
}

func readMatrix(rows [][]float64, constant float64) (*qubo.QUBO, error) {
	matrix := &qubo.QUBO{Bits: len(rows), Constant: constant}
	for i, row := range rows {
		if len(row) != len(rows)-i {
			return nil, errors.New("the matrix is no upper triangle")
		}
		for k, weight := range row {
			if weight != 0 {
				matrix.Entries = append(matrix.Entries, qubo.Entry{I: int32(i), J: int32(i + k), Weight: weight})
			}
		}
	}
	return matrix, nil
}

// amplifyAnswer lists the improvements in the order found, as the engine does, and charges the whole time limit.
func amplifyAnswer(job *Job) map[string]any {
	annealer := newAnnealer(job.Objective, job.Constraints)
	var solutions []any
	best := []float64{math.Inf(1)}
	for run := range amplifyRuns {
		bits := annealer.sample(amplifySweeps)
		score, status := []float64{0, job.Objective.Energy(bits)}, "Feasible"
		if slices.ContainsFunc(job.Constraints, func(c plugin.BitConstraint) bool { return excess(c, bits) > 0 }) {
			score[0], status = 1, "Infeasible"
		}
		if slices.Compare(score, best) < 0 {
			best = score
			values := make([]int, len(bits))
			for i, bit := range bits {
				if bit {
					values[i] = 1
				}
			}
			solutions = append(solutions, map[string]any{"time_stamp_ms": run, "objective": score[1], "values": values, "status": status})
		}
	}
	now := time.Now().UTC().Format(time.RFC3339)
	return map[string]any{
		"solutions": solutions, "execution_time_ms": job.Parameters["time_limit_ms"], "queue_time_ms": 0, "submitted_at": now,
		"started_at": now, "num_gpus": 1, "num_samplings": amplifyRuns, "num_flips": 0, "warnings": []string{}, "version": amplifyVersion,
	}
}
