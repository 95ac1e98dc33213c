package annealer

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kernel-qa/kqa/framework/engine"
	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
)

// maxDenseBits bounds the expansion of a sum of squares, which has an entry for each pair of bits: 8 GiB at this size.
const maxDenseBits = 1 << 15

// encodedProblem is a problem together with its form in bits.
type encodedProblem struct {
	plugin.Problem
	encoders  []string
	codebooks []*qubo.Codebook
	encoding  *qubo.Encoding
	// objective equals the model on codewords, and has no penalties.
	objective *qubo.QUBO
}

// Expansion is a problem as one unconstrained QUBO.
type Expansion struct {
	// QUBO equals the model where all words are codewords and the penalties of the constraints are 0.
	// Its bits are the codewords of the variables in order, followed by the slack bits of inequalities.
	QUBO *qubo.QUBO
	// Unexpressed names the constraints that have no quadratic penalty.
	Unexpressed []string
}

// Expand returns the QUBO that a solver without native constraints gets. The names are those of each variable's encoder.
func Expand(ctx context.Context, encoders *engine.Encoders, problem plugin.Problem, names []string) (Expansion, error) {
	encoded, err := encode(ctx, encoders, problem, names)
	if err != nil {
		return Expansion{}, err
	}
	request, unexpressed := encoded.request(plugin.Capacity{})
	return Expansion{QUBO: request.Objective, Unexpressed: unexpressed}, nil
}

func encode(ctx context.Context, encoders *engine.Encoders, problem plugin.Problem, names []string) (*encodedProblem, error) {
	p := &encodedProblem{Problem: problem, encoders: names}
	for j, name := range names {
		codebook, err := encoders.Codebook(ctx, name, len(problem.Model.Linear[j]))
		if err != nil {
			return nil, err
		}
		p.codebooks = append(p.codebooks, codebook)
	}
	var err error
	if p.encoding, err = qubo.NewEncoding(p.codebooks); err != nil {
		return nil, fmt.Errorf("an encoder is faulty: %w", err)
	}
	if bits := p.encoding.Bits(); bits > maxDenseBits && len(problem.Model.Squares) > 0 {
		return nil, fmt.Errorf("the model has %d bits, and the limit on a dense QUBO is %d: use fewer variables or levels", bits, maxDenseBits)
	}
	p.objective, err = p.encoding.Expand(problem.Model)
	var notQuadratic *qubo.NotQuadraticError
	if errors.As(err, &notQuadratic) {
		j := notQuadratic.Variable
		return nil, fmt.Errorf("encoder %q with %d levels: %w", names[j], len(problem.Model.Linear[j]), err)
	}
	if err == nil && slices.ContainsFunc(p.objective.Entries, isNotFinite) {
		return nil, errors.New("the model has a coefficient that is not finite")
	}
	return p, err
}

func isNotFinite(entry qubo.Entry) bool {
	return math.IsNaN(entry.Weight) || math.IsInf(entry.Weight, 0)
}

// request builds the job for a solver, and names the constraints that it leaves out.
func (p *encodedProblem) request(capacity plugin.Capacity) (request plugin.QUBORequest, unexpressed []string) {
	if p.Start != nil {
		request.Start = p.encoding.Encode(p.Start)
	}
	if capacity.Constraints {
		request.Objective = p.objective
		request.Constraints, unexpressed = p.nativeConstraints()
		return request, unexpressed
	}
	penalty, unexpressed := p.penalty(capacity.MaxBits)
	request.Objective = p.objective
	if len(penalty.sum.Entries) > 0 {
		request.Objective = p.objective.Plus(p.penaltyWeight(), penalty.sum)
	}
	if p.Start != nil {
		request.Start = append(request.Start, penalty.slackAtStart...)
	}
	return request, unexpressed
}
