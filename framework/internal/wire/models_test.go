package wire

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"google.golang.org/protobuf/proto"

	kqav1 "github.com/kernel-qa/kqa/framework/proto/kqa/v1"
	"github.com/kernel-qa/kqa/framework/qubo"
)

type link struct {
	sender   Sender
	receiver Receiver
	bytes    int
}

func (l *link) carry(t *testing.T, models []*qubo.Model, incremental bool) []*qubo.Model {
	t.Helper()
	message, err := l.sender.Encode(models, incremental)
	if err != nil {
		t.Fatal(err)
	}
	l.bytes += proto.Size(message)
	if models, err = l.receiver.Decode(proto.CloneOf(message)); err != nil {
		t.Fatal(err)
	}
	return models
}

const testLevels = 3

func appendRandom(list []float64, rng *rand.Rand, count int) []float64 {
	for range count {
		list = append(list, rng.NormFloat64())
	}
	return list
}

// newModel has one variable whose own table grows, and others that share a table and have row numbers.
func newModel(rng *rand.Rand, variables int) *qubo.Model {
	shared := &qubo.Table{Levels: testLevels, Values: appendRandom(nil, rng, 4*testLevels)}
	model := &qubo.Model{Constant: 2, Couplings: []qubo.Coupling{{I: 1, LevelI: 2, J: 0, LevelJ: 1, Weight: 7}}}
	squares := qubo.Squares{Series: 1, Rows: make([][]uint16, variables)}
	for range variables {
		model.Linear, squares.Tables = append(model.Linear, appendRandom(nil, rng, testLevels)), append(squares.Tables, shared)
	}
	squares.Tables[0] = &qubo.Table{Levels: testLevels}
	model.Squares = []qubo.Squares{squares}
	addTerm(rng, model)
	return model
}

func addTerm(rng *rand.Rand, model *qubo.Model) {
	squares := &model.Squares[0]
	terms := len(squares.Weights) + 1
	squares.Weights, squares.Offsets = appendRandom(nil, rng, terms), appendRandom(nil, rng, terms)
	squares.Tables[0].Values = appendRandom(squares.Tables[0].Values, rng, testLevels)
	for j := 1; j < len(squares.Rows); j++ {
		squares.Rows[j] = append(squares.Rows[j], uint16(rng.IntN(4)))
	}
}

func randomLevels(rng *rand.Rand, model *qubo.Model) []int {
	return Map(model.Linear, func(linear []float64) int { return rng.IntN(len(linear)) })
}

func TestEnergiesSurviveTwoHops(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	model := newModel(rng, 12)
	var first, second link
	var earlier []func() bool
	for step := range 400 {
		addTerm(rng, model)
		if squares := &model.Squares[0]; step%50 >= 45 {
			// Overwriting is allowed under a new number, or under none.
			squares.Series = uint64(step % 50 / 48 * step)
			squares.Rows[1][0], squares.Tables[1].Values[0] = uint16(rng.IntN(4)), rng.NormFloat64()
		}
		models := make([]*qubo.Model, rng.IntN(3))
		for i := range models {
			models[i] = model.Restrict(rng.Perm(12)[:1+rng.IntN(12)], randomLevels(rng, model))
		}
		for i, received := range second.carry(t, first.carry(t, models, rng.IntN(40) > 0), rng.IntN(40) > 0) {
			levels := randomLevels(rng, received)
			want := models[i].Energy(levels)
			earlier = append(earlier, func() bool { return received.Energy(levels) == want })
		}
	}
	for i, agrees := range earlier {
		if !agrees() {
			t.Fatalf("model %d has another energy than was sent", i)
		}
	}
}

func TestOnlyNewRowsCross(t *testing.T) {
	const variables, terms = 200, 600
	rng := rand.New(rand.NewPCG(3, 4))
	model := newModel(rng, variables)
	var first, second, stateless link
	for range terms {
		addTerm(rng, model)
		second.carry(t, first.carry(t, []*qubo.Model{model}, true), true)
		stateless.carry(t, []*qubo.Model{model}, false)
	}
	if 8*max(first.bytes, second.bytes) > stateless.bytes {
		t.Errorf("the hops carried %d and %d bytes, against %d without the series", first.bytes, second.bytes, stateless.bytes)
	}
	if held := len(second.receiver.rows.nodes); held > 2*variables {
		t.Errorf("the receiver holds %d arrays for %d variables", held, variables)
	}
}

func TestMalformedModelsAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(*kqav1.Models){
		"has no levels":          func(m *kqav1.Models) { m.Models[0].Levels[0] = 0 },
		"numbers are given":      func(m *kqav1.Models) { m.Models[0].Levels[0]++ },
		"elements of 24 bytes":   func(m *kqav1.Models) { m.Models[0].Couplings = []byte{1} },
		"no coupling can":        func(m *kqav1.Models) { m.Models[0].Couplings[3] = 0xff },
		"1 weights and 0":        func(m *kqav1.Models) { m.Models[0].Squares[0].Offsets = nil },
		"0 lists of rows":        func(m *kqav1.Models) { m.Models[0].Squares[0].Rows = nil },
		"has no table":           func(m *kqav1.Models) { m.Models[0].Squares[0].Tables[1] = 99 },
		"lacks rows":             func(m *kqav1.Models) { m.Models[0].Squares[0].Rows[1] = 99 },
		"uses row 4 of a table":  func(m *kqav1.Models) { m.Rows.Values[0] = 4 },
		"are left":               func(m *kqav1.Models) { m.Tables.Counts[0] = math.MaxUint32 },
		"belong to no array":     func(m *kqav1.Models) { m.Tables.Counts[0]-- },
		"2 arrays have 0 counts": func(m *kqav1.Models) { m.Tables.Counts = nil },
	} {
		message, err := new(Sender).Encode([]*qubo.Model{newModel(rand.New(rand.NewPCG(5, 6)), 2)}, false)
		if err != nil {
			t.Fatal(err)
		}
		spoil(message)
		if _, err := new(Receiver).Decode(message); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}

// The expected bytes follow model.proto, so a change of a Go struct cannot change the protocol unnoticed.
func TestPackedLayout(t *testing.T) {
	const one = "\x00\x00\x00\x00\x00\x00\xf0\x3f"
	for got, want := range map[string]string{
		string(Pack([]uint16{0x0102})):                                               "\x02\x01",
		string(Pack([]qubo.Entry{{I: 1, J: 2, Weight: 1}})):                          "\x01\x00\x00\x00\x02\x00\x00\x00" + one,
		string(Pack([]qubo.Coupling{{I: 1, LevelI: 2, J: 3, LevelJ: 4, Weight: 1}})): "\x01\x00\x00\x00\x02\x00\x00\x00\x03\x00\x00\x00\x04\x00\x00\x00" + one,
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if numbers, err := Unpack[float64]([]byte("?" + one + one)[1:]); err != nil || !cmp.Equal(numbers, []float64{1, 1}) {
		t.Errorf("unaligned bytes gave %v, %v", numbers, err)
	}
}

func TestConstraintRoundTrip(t *testing.T) {
	a, b := qubo.Factor{Variable: 0, Values: []float64{1, 2}}, qubo.Factor{Variable: 1, Values: []float64{3, 4, 5}}
	want := qubo.Constraint{Name: "c", Products: []qubo.Product{{b}, {a, b}, {a}}, Lower: math.Inf(-1), Upper: 4}
	got, err := DecodeConstraint(EncodeConstraint(want), &qubo.Model{Linear: [][]float64{a.Values, b.Values}})
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Error(err, diff)
	}
}
