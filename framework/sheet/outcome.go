package sheet

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/kernel-qa/kqa/framework/trial"
)

// notFinite are the words that make a result a failure, as they do for an evaluator.
var notFinite = []string{"nan", "inf", "infinity", "∞"}

func (p *parser) readOutcome(r record, cells map[role]cell, t *trial.Trial) {
	var declared trial.State
	if c, found := cells[own(stateColumn)]; found {
		if declared = stateOf(c); declared == "" {
			p.failCell(r, c, errors.New("is not pending, complete or failed"))
		}
	}
	failure := ""
	results := map[string]float64{}
	for _, c := range r.cells {
		result := p.roles[c.column]
		if result.kind != resultKind || declared == trial.Failed {
			continue
		}
		word := loosen(c.text)
		if stateWords[word] == trial.Failed || slices.Contains(notFinite, strings.TrimLeft(word, "+-")) {
			if slices.Contains(p.columns.results, result) {
				failure = fmt.Sprintf("%s is given as %s", result.name, trim(c.text))
			}
			continue
		}
		var err error
		if results[result.name], err = p.number(c); errors.Is(err, errNotNumber) {
			p.failCell(r, c, fmt.Errorf(`%w. Write the number alone, "failed" if the experiment failed, or nothing if it is still to be done`, err))
		} else if err != nil {
			p.failCell(r, c, err)
		}
	}
	// A correction names only what was wrong. On the command line that may be a variable alone.
	if p.Asked != nil && (len(results) > 0 || p.name == "") {
		given := results
		results = map[string]float64{}
		maps.Copy(results, p.Asked(t.Number).Results)
		maps.Copy(results, given)
	}
	switch {
	case declared == trial.Failed || failure != "":
		t.State, t.Failure = trial.Failed, cmp.Or(cells[own(failureColumn)].text, failure, "marked as failed")
		t.Transient = p.transient(r, cells)
	case len(results) == 0 && declared != trial.Complete:
		t.State = trial.Pending
	default:
		t.State, t.Results = trial.Complete, results
		for _, required := range p.columns.results {
			if _, found := results[required.name]; !found {
				p.failBlank(r, required, `A trial needs all of its results. Write "failed" if there will be none.`)
			}
		}
	}
}

func (p *parser) transient(r record, cells map[role]cell) bool {
	c, filled := cells[own(transientColumn)]
	truth, known := truths[loosen(c.text)]
	if filled && !known {
		p.failCell(r, c, errors.New("is neither true nor false"))
	}
	return truth
}
