package sheet

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/kernel-qa/kqa/framework/internal/suggest"
	"github.com/kernel-qa/kqa/framework/trial"
)

// expected lists the headings that a sheet of the study has.
func (c *columns) expected() string {
	return suggest.List(c.headings(c.variables)) + ", " + suggest.List(c.headings(c.results))
}

func (c *columns) headings(roles []role) []string {
	headings := make([]string, len(roles))
	for i, r := range roles {
		headings[i] = c.heading(r)
	}
	return headings
}

// assignRoles decides what each column means.
func (p *parser) assignRoles() {
	p.roles = make([]role, len(p.headings))
	p.positions = map[role]int{}
	// Exact headings go first, so that the columns t and T of a sheet are not both taken for the variable t.
	for _, exactly := range []bool{true, false} {
		for column, heading := range p.headings {
			if _, exact := p.columns.exact[trim(heading)]; exact == exactly {
				p.assignRole(column)
			}
		}
	}
	p.assignRolesBeforeUnits()
	if column, found := p.positions[own(stateColumn)]; found && p.separator != 0 && !p.someCell(column, func(c cell) bool { return stateOf(c) != "" }) {
		p.roles[column] = role{} // the user's own column, with the likes of "solid" or "Texas"
	}
	p.adoptFurtherResults()
	p.checkHeadings()
}

func (p *parser) assignRole(column int) {
	heading := p.headings[column]
	matches := p.columns.match(heading)
	if len(matches) > 1 {
		p.failf("%s, %s: this could be %q or %q: write one of them exactly", p.headerPlace(), p.columnName(column), matches[0].name, matches[1].name)
		return
	}
	if len(matches) == 0 {
		if list, _, found := strings.Cut(heading, "["); found && isDigits(strings.Trim(heading[len(list):], "[] ")) && len(p.columns.match(list+"[0]")) > 0 {
			p.failf("%s, %s: the list has no such entry; entries count from 0", p.headerPlace(), p.columnName(column))
		}
		return
	}
	p.giveRole(column, matches[0])
}

func (p *parser) giveRole(column int, r role) {
	if first, taken := p.positions[r]; !taken {
		p.roles[column], p.positions[r] = r, column
	} else if p.separator == 0 {
		p.roles[column] = r // entries may spell a key in different ways
	} else if r.kind != ownKind || p.Asked != nil {
		p.failf("%s: %s and %s both give %s: rename or remove one", p.headerPlace(), p.columnName(first), p.columnName(column), r.name)
	}
}

// assignRolesBeforeUnits gives a role that no heading has by its name alone to a heading with a unit.
// The note in brackets may be no unit, so the user is told.
func (p *parser) assignRolesBeforeUnits() {
	plain := maps.Clone(p.positions)
	var read []string
	for column, heading := range p.headings {
		matches := p.columns.matchBeforeUnit(heading)
		if len(matches) == 0 || p.roles[column] != (role{}) {
			continue
		}
		if _, taken := plain[matches[0]]; !taken {
			p.giveRole(column, matches[0])
			read = append(read, fmt.Sprintf("%s as %s", suggest.Quote(trim(heading)), matches[0].name))
		}
	}
	if len(read) > 0 {
		p.notes = append(p.notes, fmt.Sprintf("%s: read %s", p.name, suggest.List(read)))
	}
}

func (p *parser) someCell(column int, test func(cell) bool) bool {
	return slices.ContainsFunc(p.records, func(r record) bool {
		return slices.ContainsFunc(r.cells, func(c cell) bool { return c.column == column && test(c) })
	})
}

var stateWords = map[string]trial.State{
	"pending": trial.Pending, "complete": trial.Complete, "completed": trial.Complete, "failed": trial.Failed, "fail": trial.Failed,
}

func stateOf(c cell) trial.State { return stateWords[loosen(c.text)] }

// adoptFurtherResults finds the results that an export holds beyond the required ones:
// its columns of numbers between those and feasible. In any other sheet, an unknown column is just extra.
func (p *parser) adoptFurtherResults() {
	last, hasResults := p.positions[p.columns.results[len(p.columns.results)-1]]
	end, hasFeasible := p.positions[own(feasibleColumn)]
	if _, hasState := p.positions[own(stateColumn)]; !hasResults || !hasFeasible || !hasState || p.separator == 0 {
		return
	}
	hasText := make([]bool, len(p.headings))
	for _, r := range p.records {
		for _, c := range r.cells {
			if c.column > last && c.column < end {
				_, err := parseNumber(c.text)
				hasText[c.column] = hasText[c.column] || err != nil
			}
		}
	}
	for column := last + 1; column < end; column++ {
		if p.roles[column] == (role{}) && !hasText[column] && notBlank(p.headings[column]) {
			p.roles[column] = role{kind: resultKind, name: trim(p.headings[column])}
		}
	}
}

func (p *parser) checkHeadings() {
	var ignored []string
	for column, heading := range p.headings {
		if p.roles[column] == (role{}) && notBlank(heading) {
			ignored = append(ignored, strings.TrimPrefix(trim(heading), string(variableKind)))
		}
	}
	needed := slices.Clone(p.columns.variables)
	if p.Asked != nil {
		needed = []role{own(trialColumn)}
	}
	for _, result := range p.columns.results {
		// In JSON a trial that failed or is pending has no results to name, so only a misspelt one is missed.
		if p.separator != 0 || suggest.Closest(result.name, ignored) != "" {
			needed = append(needed, result)
		}
	}
	missing := p.columns.headings(slices.DeleteFunc(needed, func(r role) bool { _, found := p.positions[r]; return found }))
	if len(missing) > 0 && (p.separator != 0 || len(p.records) > 0) {
		hint := "Add it, or rename the column that holds it."
		if closest := suggest.Closest(missing[0], ignored); closest != "" {
			hint = fmt.Sprintf("Is %q meant for %s? Then rename it.", closest, missing[0])
		} else if missing[0] == trialColumn {
			hint = "Keep the trial column that kqa ask wrote, or use kqa import for points that were not asked for."
		}
		p.failf("%s: there is no column for %s. %s", p.headerPlace(), suggest.List(missing), hint)
	}
	if len(ignored) > 0 {
		p.notes = append(p.notes, fmt.Sprintf("%s: ignored the columns that the study does not name: %s", p.name, suggest.List(ignored)))
	}
}
