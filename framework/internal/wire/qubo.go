package wire

import (
	"errors"
	"fmt"

	kqav1 "github.com/kernel-qa/kqa/framework/proto/kqa/v1"
	"github.com/kernel-qa/kqa/framework/qubo"
)

// EncodeQUBO packs a polynomial of bits.
func EncodeQUBO(q *qubo.QUBO) *kqav1.Qubo {
	return &kqav1.Qubo{Bits: uint32(q.Bits), Constant: q.Constant, Entries: Pack(q.Entries)}
}

// DecodeQUBO inverts [EncodeQUBO].
func DecodeQUBO(message *kqav1.Qubo) (*qubo.QUBO, error) {
	entries, err := Unpack[qubo.Entry](message.GetEntries())
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		if entry.I < 0 || entry.I > entry.J || uint32(entry.J) >= message.GetBits() {
			return nil, fmt.Errorf("a QUBO of %d bits cannot have the entry (%d, %d)", message.GetBits(), entry.I, entry.J)
		}
	}
	return &qubo.QUBO{Bits: int(message.GetBits()), Constant: message.GetConstant(), Entries: entries}, nil
}

// EncodeCodebook packs a codebook.
func EncodeCodebook(codebook *qubo.Codebook) *kqav1.Codebook {
	return &kqav1.Codebook{Words: Map(codebook.Words, PackBits), Penalty: EncodeQUBO(&codebook.Penalty)}
}

// DecodeCodebook inverts [EncodeCodebook].
func DecodeCodebook(message *kqav1.Codebook) (*qubo.Codebook, error) {
	penalty, err := DecodeQUBO(message.GetPenalty())
	if err != nil {
		return nil, err
	}
	for level, word := range message.GetWords() {
		if len(word) != penalty.Bits {
			return nil, fmt.Errorf("the codeword of level %d has %d bits, but the penalty has %d", level, len(word), penalty.Bits)
		}
	}
	return &qubo.Codebook{Words: Map(message.GetWords(), UnpackBits), Penalty: *penalty}, nil
}

// EncodeConstraint packs a constraint on levels.
func EncodeConstraint(constraint qubo.Constraint) *kqav1.Constraint {
	message := &kqav1.Constraint{Name: constraint.Name, Lower: constraint.Lower, Upper: constraint.Upper}
	for _, product := range constraint.Products {
		message.Factors = append(message.Factors, uint32(len(product)))
		for _, factor := range product {
			message.Variables = append(message.Variables, uint32(factor.Variable))
			message.Values = append(message.Values, Pack(factor.Values)...)
		}
	}
	return message
}

// DecodeConstraint inverts [EncodeConstraint] for a constraint of the given model.
func DecodeConstraint(message *kqav1.Constraint, model *qubo.Model) (qubo.Constraint, error) {
	lengths, err := TryMap(message.GetVariables(), func(j uint32) (uint32, error) {
		if int(j) >= len(model.Linear) {
			return 0, fmt.Errorf("a constraint uses variable %d of %d", j, len(model.Linear))
		}
		return uint32(len(model.Linear[j])), nil
	})
	if err != nil {
		return qubo.Constraint{}, err
	}
	values, err := Split(message.GetValues(), lengths)
	if err != nil {
		return qubo.Constraint{}, err
	}
	factors := make([]qubo.Factor, len(values))
	for i := range factors {
		factors[i] = qubo.Factor{Variable: int(message.Variables[i]), Values: values[i]}
	}
	products, err := TryMap(message.GetFactors(), func(count uint32) (product qubo.Product, err error) {
		if int(count) > len(factors) {
			return nil, errors.New("a constraint has fewer factors than its products need")
		}
		product, factors = factors[:count:count], factors[count:]
		return product, nil
	})
	return qubo.Constraint{Name: message.GetName(), Products: products, Lower: message.GetLower(), Upper: message.GetUpper()}, err
}
