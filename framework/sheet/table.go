package sheet

import (
	"fmt"
	"strings"

	"github.com/kernel-qa/kqa/framework/internal/suggest"
)

// table is a file cut into cells, whatever its format.
type table struct {
	// name is the file's. It is empty for the command line.
	name string
	// separator is 0 unless the file is CSV.
	separator byte
	headings  []string
	// headerRow is 0 unless the file is CSV.
	headerRow int
	records   []record
}

// record is a row, or an entry of a JSON list. It holds only the cells that are not blank.
type record struct {
	number int
	cells  []cell
}

type cell struct {
	column int
	text   string
	// literal marks a JSON number, whose decimal mark is not in doubt.
	literal bool
}

func (t *table) rowPlace(number int) string {
	switch {
	case t.name == "":
		return fmt.Sprintf("trial %d", number)
	case t.separator == 0:
		return fmt.Sprintf("%s: entry %d", t.name, number)
	default:
		return fmt.Sprintf("%s: row %d", t.name, number)
	}
}

// headerPlace is where a mistake in the headings lies.
func (t *table) headerPlace() string {
	switch {
	case t.name == "":
		return t.rowPlace(t.records[0].number)
	case t.separator == 0:
		return t.name
	default:
		return t.rowPlace(t.headerRow)
	}
}

func (t *table) columnName(column int) string {
	heading := trim(t.headings[column])
	if t.separator == 0 {
		for _, prefix := range []kind{variableKind, resultKind, ownKind} {
			heading = strings.TrimPrefix(heading, string(prefix))
		}
		return suggest.Quote(heading)
	}
	return fmt.Sprintf("column %s (%s)", letters(column), heading)
}

// letters is a spreadsheet's name for a column: A to Z, then AA.
func letters(column int) string {
	if column < 26 {
		return string(rune('A' + column))
	}
	return letters(column/26-1) + letters(column%26)
}
