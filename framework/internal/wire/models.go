package wire

import (
	"errors"
	"fmt"
	"slices"

	kqav1 "github.com/kernel-qa/kqa/framework/proto/kqa/v1"
	"github.com/kernel-qa/kqa/framework/qubo"
)

// Sender encodes models for one [Receiver]. An array that models share is sent once,
// and of one that was sent before in the same [qubo.Squares.Series], only the new end.
type Sender struct {
	tables arraySender[float64]
	rows   arraySender[uint16]
}

// Encode packs models. Incremental says that the receiver decoded the previous message.
func (s *Sender) Encode(models []*qubo.Model, incremental bool) (*kqav1.Models, error) {
	if !incremental {
		*s = Sender{}
	}
	message := &kqav1.Models{Incremental: s.tables.message > 0}
	s.tables.begin()
	s.rows.begin()
	var err error
	if message.Models, err = TryMap(models, s.encodeModel); err != nil {
		*s = Sender{}
		return nil, fmt.Errorf("malformed model: %w", err)
	}
	message.Tables, message.Rows = s.tables.finish(), s.rows.finish()
	return message, nil
}

func (s *Sender) encodeModel(model *qubo.Model) (*kqav1.Model, error) {
	if model == nil {
		return nil, errors.New("it is nil")
	}
	message := &kqav1.Model{Constant: model.Constant, Couplings: Pack(model.Couplings)}
	message.Linear, message.Levels = Join(model.Linear)
	variables := len(model.Linear)
	for _, squares := range model.Squares {
		terms := len(squares.Weights)
		if terms == 0 {
			continue
		}
		if len(squares.Tables) != variables || len(squares.Rows) != variables {
			return nil, fmt.Errorf("%d variables have %d tables and %d lists of rows", variables, len(squares.Tables), len(squares.Rows))
		}
		packed := &kqav1.Squares{
			Series: squares.Series, Weights: Pack(squares.Weights), Offsets: Pack(squares.Offsets),
			Tables: make([]uint32, variables), Rows: make([]uint32, variables),
		}
		for j, table := range squares.Tables {
			switch {
			case table == nil || len(table.Values) == 0 || table.Levels != len(model.Linear[j]):
				return nil, fmt.Errorf("variable %d has no table of %d levels", j, len(model.Linear[j]))
			case j > 0 && table == squares.Tables[j-1]:
				packed.Tables[j] = packed.Tables[j-1]
			default:
				packed.Tables[j] = s.tables.add(squares.Series, table.Values)
			}
			if rows := squares.Rows[j]; rows != nil {
				if len(rows) < terms {
					return nil, fmt.Errorf("variable %d has rows for %d of %d terms", j, len(rows), terms)
				}
				packed.Rows[j] = s.rows.add(squares.Series, rows[:terms])
			}
		}
		message.Squares = append(message.Squares, packed)
	}
	return message, nil
}

// Receiver decodes the messages of one [Sender]. It never overwrites an array, so the models keep the promise of their series.
type Receiver struct {
	tables index[uint32, receivedTable]
	rows   index[uint32, receivedRows]
}

type receivedTable struct {
	values []float64
	// shared is the one view of values that all variables get, until values grows.
	shared *qubo.Table
}

type receivedRows struct {
	rows    []uint16
	highest uint16
}

// Decode unpacks and checks models. After an error, the next message must not be incremental.
func (r *Receiver) Decode(message *kqav1.Models) ([]*qubo.Model, error) {
	if !message.GetIncremental() {
		*r = Receiver{}
	}
	err := applyUpdate(&r.tables, message.GetTables(), func(table *receivedTable, tail []float64) {
		*table = receivedTable{values: extend(table.values, tail)}
	})
	if err != nil {
		return nil, fmt.Errorf("malformed tables: %w", err)
	}
	err = applyUpdate(&r.rows, message.GetRows(), func(array *receivedRows, tail []uint16) {
		array.rows = extend(array.rows, tail)
		if len(tail) > 0 {
			array.highest = max(array.highest, slices.Max(tail))
		}
	})
	if err != nil {
		return nil, fmt.Errorf("malformed rows: %w", err)
	}
	models, err := TryMap(message.GetModels(), r.decodeModel)
	if err != nil {
		return nil, fmt.Errorf("malformed model: %w", err)
	}
	return models, nil
}

func (r *Receiver) decodeModel(message *kqav1.Model) (*qubo.Model, error) {
	levels := message.GetLevels()
	if j := slices.Index(levels, 0); j >= 0 {
		return nil, fmt.Errorf("variable %d has no levels", j)
	}
	model := &qubo.Model{Constant: message.GetConstant()}
	var err error
	if model.Linear, err = Split(message.GetLinear(), levels); err != nil {
		return nil, err
	}
	if model.Couplings, err = Unpack[qubo.Coupling](message.GetCouplings()); err != nil {
		return nil, err
	}
	exists := func(j, level int32) bool { return uint32(j) < uint32(len(levels)) && uint32(level) < levels[j] }
	for _, c := range model.Couplings {
		if c.I == c.J || !exists(c.I, c.LevelI) || !exists(c.J, c.LevelJ) {
			return nil, fmt.Errorf("no coupling can join variable %d at level %d and variable %d at level %d", c.I, c.LevelI, c.J, c.LevelJ)
		}
	}
	model.Squares, err = TryMap(message.GetSquares(), func(squares *kqav1.Squares) (qubo.Squares, error) {
		return r.decodeSquares(squares, levels)
	})
	return model, err
}

func (r *Receiver) decodeSquares(message *kqav1.Squares, levels []uint32) (squares qubo.Squares, err error) {
	squares = qubo.Squares{Series: message.GetSeries(), Tables: make([]*qubo.Table, len(levels)), Rows: make([][]uint16, len(levels))}
	if squares.Weights, err = Unpack[float64](message.GetWeights()); err != nil {
		return squares, err
	}
	if squares.Offsets, err = Unpack[float64](message.GetOffsets()); err != nil {
		return squares, err
	}
	terms := len(squares.Weights)
	if terms == 0 || len(squares.Offsets) != terms {
		return squares, fmt.Errorf("a sum of squares has %d weights and %d offsets", terms, len(squares.Offsets))
	}
	if len(message.GetTables()) != len(levels) || len(message.GetRows()) != len(levels) {
		return squares, fmt.Errorf("%d variables have %d tables and %d lists of rows", len(levels), len(message.GetTables()), len(message.GetRows()))
	}
	for j, id := range message.GetTables() {
		table, columns := r.tables.at(id), int(levels[j])
		if len(table.values) == 0 || len(table.values)%columns != 0 {
			return squares, fmt.Errorf("variable %d has no table of %d levels", j, columns)
		}
		if table.shared == nil || table.shared.Levels != columns {
			table.shared = &qubo.Table{Levels: columns, Values: slices.Clip(table.values)}
		}
		squares.Tables[j] = table.shared
		height, highest := len(table.values)/columns, terms-1
		if message.Rows[j] != 0 {
			array := r.rows.at(message.Rows[j])
			if len(array.rows) < terms {
				return squares, fmt.Errorf("variable %d lacks rows for %d terms", j, terms)
			}
			squares.Rows[j] = array.rows[:terms:terms]
			if highest = int(array.highest); highest >= height {
				highest = int(slices.Max(squares.Rows[j]))
			}
		}
		if highest >= height {
			return squares, fmt.Errorf("variable %d uses row %d of a table with %d rows", j, highest, height)
		}
	}
	return squares, nil
}
