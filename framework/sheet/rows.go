package sheet

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/kernel-qa/kqa/framework/internal/suggest"
	"github.com/kernel-qa/kqa/framework/space"
	"github.com/kernel-qa/kqa/framework/trial"
)

const maxShownMistakes = 20

// parser turns the cells of one table into trials.
type parser struct {
	Reader
	*table
	columns *columns
	// roles is by column, and positions its inverse.
	roles     []role
	positions map[role]int
	notation  notation
	listings  map[*space.Variable]*listing

	mistakes, notes []string
}

func (p *parser) failf(format string, args ...any) {
	if len(p.mistakes) < maxShownMistakes {
		p.mistakes = append(p.mistakes, fmt.Sprintf(format, args...))
	} else if len(p.mistakes) == maxShownMistakes {
		p.mistakes = append(p.mistakes, "There are more mistakes than these.")
	}
}

// failCell reports an error that continues a sentence which starts with the cell's text.
func (p *parser) failCell(r record, c cell, err error) {
	p.failf("%s, %s: %s %v", p.rowPlace(r.number), p.columnName(c.column), suggest.Quote(trim(c.text)), err)
}

// failBlank reports a cell that should not be blank.
func (p *parser) failBlank(r record, wanted role, hint string) {
	name := suggest.Quote(wanted.name)
	if column, found := p.positions[wanted]; found {
		name = p.columnName(column)
	}
	p.failf("%s, %s: the value is missing. %s", p.rowPlace(r.number), name, hint)
}

func (p *parser) rows() []Row {
	p.survey()
	var rows []Row
	var outside []string
	p.checkFooter()
	p.skipUnits()
	for _, r := range p.records {
		if len(p.mistakes) > maxShownMistakes {
			break
		}
		if !slices.ContainsFunc(r.cells, p.counts) {
			continue
		}
		before := len(p.mistakes)
		row := Row{Place: p.rowPlace(r.number)}
		cells := p.byRole(r)
		if p.readPoint(r, cells, &row.Trial) {
			p.readOutcome(r, cells, &row.Trial)
		}
		if len(p.mistakes) > before {
			continue
		}
		row.Trial.Variables = p.Goals.Space.Values(row.Trial.Point)
		rows = append(rows, row)
		if label := outsideBounds(p.Goals.Space, row.Trial.Point); label != "" {
			outside = append(outside, fmt.Sprintf("%s (%s)", strings.TrimPrefix(row.Place, p.name+": "), label))
		}
	}
	if len(outside) > 0 {
		p.notes = append(p.notes, "check these values, which lie outside the bounds: "+suggest.List(outside))
	}
	return rows
}

// summaries label the rows that people add below a table.
var summaries = []string{"total", "totals", "sum", "mean", "average", "avg", "median", "min", "max", "std", "stdev", "summe", "mittelwert"}

// checkFooter refuses a row of totals, which would pass for a trial if its label is in a column of its own.
func (p *parser) checkFooter() {
	labelled := func(r record) bool {
		return p.separator != 0 && p.roles[r.cells[0].column].kind != variableKind && slices.Contains(summaries, strings.TrimRight(loosen(r.cells[0].text), ":"))
	}
	if n := len(p.records); n > 1 && labelled(p.records[n-1]) && !labelled(p.records[0]) {
		p.failCell(p.records[n-1], p.records[n-1].cells[0], errors.New("looks like the label of a summary, not of a trial: remove the row, or the label"))
	}
}

// skipUnits drops a first row that holds no number, no value of a variable and no outcome: units, or a second line of headings.
func (p *parser) skipUnits() {
	isData := func(c cell) bool {
		meaning, text := p.roles[c.column], strings.TrimLeft(loosen(c.text), "+-−.,")
		if meaning.kind == variableKind {
			if _, err := p.coordinate(p.Goals.Space.Dimensions[meaning.dimension].Variable, c); err == nil {
				return true
			}
		}
		return meaning != (role{}) && (stateOf(c) != "" || text != "" && isDigits(text[:1]))
	}
	if p.separator != 0 && len(p.records) > 1 && slices.ContainsFunc(p.records[0].cells, p.counts) && !slices.ContainsFunc(p.records[0].cells, isData) {
		p.notes = append(p.notes, p.rowPlace(p.records[0].number)+": skipped as a row of units")
		p.records = p.records[1:]
	}
}

// counts reports whether a cell makes its row a trial. On import, a prepared trial number does not.
func (p *parser) counts(c cell) bool {
	r := p.roles[c.column]
	return r.kind == variableKind || r.kind == resultKind || p.Asked != nil && r.kind == ownKind
}

func outsideBounds(s *space.Space, point space.Point) (label string) {
	for j, dimension := range s.Dimensions {
		if low, high := dimension.Bounds(); point[j] < low || point[j] > high {
			return dimension.Label
		}
	}
	return ""
}

// survey gathers how the table writes numbers.
func (p *parser) survey() {
	p.notation = notation{declared: p.Decimal, separator: p.separator, columns: make([]evidence, len(p.headings))}
	for _, r := range p.records {
		for _, c := range r.cells {
			if kind := p.roles[c.column].kind; c.literal || kind != variableKind && kind != resultKind || !strings.ContainsAny(c.text, ".,") {
				continue
			}
			if n, err := parseNumber(c.text); err == nil {
				p.notation.sheet.add(n)
				p.notation.columns[c.column].add(n)
			}
		}
	}
}

func (p *parser) byRole(r record) map[role]cell {
	cells := make(map[role]cell, len(r.cells))
	for _, c := range r.cells {
		meaning := p.roles[c.column]
		if _, twice := cells[meaning]; twice && meaning != (role{}) {
			p.failf("%s: %s is given twice", p.rowPlace(r.number), meaning.name)
		}
		cells[meaning] = c
	}
	return cells
}

// readPoint reads the trial's number and variables, and reports whether the row can be read further.
func (p *parser) readPoint(r record, cells map[role]cell, t *trial.Trial) bool {
	numberCell, hasNumber := cells[own(trialColumn)]
	if n, err := parseNumber(numberCell.text); err == nil && !n.ambiguous && n.value >= 1 && n.value <= math.MaxInt32 && n.value == math.Trunc(n.value) {
		t.Number = int(n.value)
	}
	var asked space.Point
	if p.Asked != nil {
		switch stored := p.Asked(t.Number); {
		case !hasNumber:
			p.failBlank(r, own(trialColumn), "Use kqa import for points that were not asked for.")
		case stored == nil:
			p.failCell(r, numberCell, errors.New("is not a trial of this study. Use kqa import for points that were not asked for"))
		case stored.Point == nil:
			p.failf("%s: the trial has a value that the study no longer has. Leave it out, or put the value back and give the same --input as to kqa ask",
				p.rowPlace(r.number))
		default:
			asked = stored.Point
		}
		if asked == nil {
			return false
		}
	}
	t.Point = make(space.Point, len(p.columns.variables))
	copy(t.Point, asked)
	for j, dimension := range p.Goals.Space.Dimensions {
		c, filled := cells[p.columns.variables[j]]
		if !filled && asked != nil {
			continue
		}
		coordinate, err := p.coordinate(dimension.Variable, c)
		switch {
		case err != nil && !filled: // a category may be the empty string
			p.failBlank(r, p.columns.variables[j], "Fill it in, or remove the row.")
		case err != nil:
			p.failCell(r, c, err)
		case asked == nil || dimension.Type != space.Real || coordinate == asked[j] || !isRounded(coordinate, asked[j]):
			t.Point[j] = coordinate
		}
	}
	return true
}
