package sheet

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/kernel-qa/kqa/framework/internal/suggest"
	"github.com/kernel-qa/kqa/framework/space"
	"github.com/kernel-qa/kqa/framework/text"
	"github.com/kernel-qa/kqa/framework/trial"
)

// Reader reads the sheets of one study.
type Reader struct {
	Goals trial.Goals
	// Decimal is the decimal mark, "." or ",". If it is empty, the sheet must show which one it uses.
	Decimal string
	// Asked, if set, makes this the reader of kqa tell. Each row then needs a trial number, and Asked gives
	// that trial, or nil if there is none. Variables and results that a row leaves out keep the trial's values.
	Asked func(number int) *trial.Trial
	// Notify, if set, gets remarks for the user, such as which columns were ignored.
	Notify func(message string)
}

// Row is one trial of a sheet.
type Row struct {
	// Place names the row in messages: "runs.csv: row 7".
	Place string
	// Trial has State, Variables, Point, Results, Failure and Transient, and Number if the sheet gives one.
	// A row without results is pending.
	Trial trial.Trial
}

// Read reads a whole CSV or JSON file, told apart by content. One wrong cell fails it all.
func (r Reader) Read(name string, content []byte) ([]Row, error) {
	if name == "" {
		name = "the sheet"
	}
	if bytes.HasPrefix(content, []byte("PK\x03\x04")) || bytes.HasPrefix(content, []byte("\xd0\xcf\x11\xe0")) {
		return nil, fmt.Errorf("%s: this is a workbook or an archive. Save the sheet as CSV", name)
	}
	c := newColumns(r.Goals)
	decoded, _, err := text.Decode(content, r.words()...)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: %w. Save the sheet as CSV or JSON", name, err)
	case !notBlank(decoded):
		return nil, fmt.Errorf("%s: the file is empty. It needs a header row: %s", name, c.expected())
	}
	split := readCSV
	if isJSON(name, decoded) {
		split = readJSON
	}
	t, err := split(name, decoded, c)
	if err != nil {
		return nil, err
	}
	return r.parse(t, c)
}

// words are the study's own, by which a sheet's code page is recognized.
func (r Reader) words() []string {
	words := r.Goals.Required()
	for _, v := range r.Goals.Space.Variables {
		words = append(words, v.Name)
		for _, value := range v.Values {
			if word, ok := value.(string); ok {
				words = append(words, word)
			}
		}
	}
	slices.Sort(words)
	return slices.Compact(words)
}

// Assignments reads the NAME=VALUE arguments of kqa tell --trial. A name that the study does not have,
// and that does not look like a slip, is a further result. The row is never pending.
func (r Reader) Assignments(number int, arguments []string, failed bool) (Row, error) {
	c := newColumns(r.Goals)
	b := newBuilder("", c)
	b.records = []record{{number: number}}
	b.addCell(string(ownKind)+trialColumn, fmt.Sprint(number))
	known := c.headings(slices.Concat(c.results, c.variables))
	for _, argument := range arguments {
		name, value, _ := strings.Cut(argument, "=")
		if !notBlank(name) || !notBlank(value) {
			return Row{}, fmt.Errorf("%s is not NAME=VALUE, such as %s=1.5", suggest.Quote(argument), known[0])
		}
		if len(c.match(name)) > 0 || strings.Contains(name, "[") && len(c.match(name[:strings.Index(name, "[")]+"[0]")) > 0 {
			b.addCell(name, value)
			continue
		}
		if len(c.match(name+"[0]")) > 0 {
			return Row{}, fmt.Errorf("%s is a list: set its entries one by one, as in %[1]s[0]=VALUE", name)
		}
		if closest := suggest.Closest(name, known); closest != "" {
			return Row{}, fmt.Errorf("the study has no result or variable %q. Did you mean %q? To keep it as a further result, write result.%s", name, closest, argument)
		}
		b.addCell(string(resultKind)+trim(name), value)
	}
	if failed {
		if slices.ContainsFunc(b.headings, func(heading string) bool {
			return slices.ContainsFunc(c.match(heading), func(r role) bool { return r.kind == resultKind })
		}) {
			return Row{}, errors.New("a failed trial has no results: give the results or --failed, not both")
		}
		b.addCell(string(ownKind)+stateColumn, string(trial.Failed))
	}
	rows, err := r.parse(b.table, c)
	if err != nil {
		return Row{}, err
	}
	if rows[0].Trial.State == trial.Pending {
		return Row{}, fmt.Errorf("trial %d needs its results: give %s=VALUE, or --failed", number, known[0])
	}
	return rows[0], nil
}

func (r Reader) parse(t *table, c *columns) ([]Row, error) {
	p := &parser{Reader: r, table: t, columns: c, listings: map[*space.Variable]*listing{}}
	var rows []Row
	if p.assignRoles(); len(p.mistakes) == 0 {
		rows = p.rows()
	}
	if len(p.mistakes) > 0 {
		return nil, errors.New(strings.Join(p.mistakes, "\n"))
	}
	if r.Notify != nil {
		for _, note := range p.notes {
			r.Notify(note)
		}
	}
	return rows, nil
}
