package runner

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/kernel-qa/kqa/framework/trial"
)

// catalog finds the stored trial that a row stands for.
type catalog struct {
	trials     []trial.Trial
	objectives []trial.Objective
	required   []string
	// equal holds the indices of the trials with each fingerprint.
	equal   map[string][]int
	claimed []bool
}

func newCatalog(trials []trial.Trial, goals trial.Goals) *catalog {
	c := &catalog{trials: trials, objectives: goals.Objectives, required: goals.Required(), equal: map[string][]int{}, claimed: make([]bool, len(trials))}
	for i := range trials {
		key := c.fingerprint(&trials[i])
		c.equal[key] = append(c.equal[key], i)
	}
	return c
}

// claim returns the trial that a row repeats or answers, or nil. No trial is returned twice.
func (c *catalog) claim(row *trial.Trial) *trial.Trial {
	key := c.fingerprint(row)
	for len(c.equal[key]) > 0 && c.claimed[c.equal[key][0]] {
		c.equal[key] = c.equal[key][1:]
	}
	index := row.Number - 1
	if index < 0 || index >= len(c.trials) || !c.fits(row, index) {
		position := slices.IndexFunc(c.equal[key], func(index int) bool { return c.fits(row, index) })
		if position < 0 {
			return nil
		}
		index = c.equal[key][position]
	}
	c.claimed[index] = true
	return &c.trials[index]
}

// fits reports whether a row could be an unclaimed trial, after a spreadsheet has rounded its numbers.
func (c *catalog) fits(row *trial.Trial, index int) bool {
	// A spreadsheet shows, and saves, at least six digits unless it is told otherwise.
	near := func(a, b float64) bool { return a == b || scalar.EqualWithinRel(a, b, 5e-6) }
	stored := &c.trials[index]
	if c.claimed[index] || !slices.EqualFunc(row.Point, stored.Point, near) {
		return false
	}
	return stored.State == trial.Pending || stored.State == row.State && !slices.ContainsFunc(c.required, func(name string) bool {
		result, found := stored.Results[name]
		return found && !near(result, row.Results[name])
	})
}

// twins names the added trials that lie at the point of a stored one which the file does not have.
// That is what a corrected file looks like.
func (c *catalog) twins(changed []trial.Trial) (twins []string) {
	numbers := map[string]int{}
	for i := range c.trials {
		if !c.claimed[i] && c.trials[i].State != trial.Pending {
			numbers[string(appendNumbers(nil, c.trials[i].Point...))] = i + 1
		}
	}
	for i := range changed {
		if twin := numbers[string(appendNumbers(nil, changed[i].Point...))]; twin > 0 && changed[i].Number > len(c.trials) {
			twins = append(twins, fmt.Sprintf("trial %d beside trial %d", changed[i].Number, twin))
		}
	}
	return twins
}

// fingerprint is equal for trials with the same state, point and objectives.
func (c *catalog) fingerprint(t *trial.Trial) string {
	key := appendNumbers([]byte(t.State), t.Point...)
	for _, objective := range c.objectives {
		key = appendNumbers(key, t.Results[objective.Name])
	}
	return string(key)
}

func appendNumbers(key []byte, numbers ...float64) []byte {
	for _, x := range numbers {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(x+0)) // adding 0 turns −0 into 0
	}
	return key
}
