package runner

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/kernel-qa/kqa/framework/internal/suggest"
	"github.com/kernel-qa/kqa/framework/sheet"
	"github.com/kernel-qa/kqa/framework/space"
	"github.com/kernel-qa/kqa/framework/trial"
)

// Tell records the results of asked trials, all or none. Read gets the trials that were asked for, and returns the rows.
// A row that contradicts a complete trial is refused unless correct is set.
func Tell(ctx context.Context, config Config, correct bool, read func(asked func(number int) *trial.Trial) ([]sheet.Row, error)) (Receipt, error) {
	var receipt Receipt
	err := withSession(ctx, config, func(s *session) error {
		if s.history == nil {
			return fmt.Errorf("%s has no trials yet: get points with kqa ask, or add earlier results with kqa import", config.Store)
		}
		if err := s.adoptGoals(ctx); err != nil {
			return err
		}
		trials := s.history.Trials
		rows, err := read(func(number int) *trial.Trial {
			if number < 1 || number > len(trials) {
				return nil
			}
			return &trials[number-1]
		})
		if err != nil {
			return err
		}
		told, err := receipt.settle(trials, rows, correct)
		if err != nil {
			return err
		}
		departures := departuresOf(s.history.Goals.Space, trials, told)
		if err := s.enter(ctx, told, &receipt); err != nil {
			return err
		}
		if len(departures) > 0 {
			s.Notify("These values replace the ones that were asked for: " + suggest.List(departures))
		}
		return nil
	})
	return receipt, err
}

// settle returns the trials that the rows change.
func (r *Receipt) settle(trials []trial.Trial, rows []sheet.Row, correct bool) (told []trial.Trial, err error) {
	var conflicts []error
	first := map[int]*sheet.Row{}
	for i := range rows {
		row := &rows[i]
		if row.Trial.State == trial.Pending {
			r.Blank++
			continue
		}
		earlier := first[row.Trial.Number]
		if earlier == nil {
			first[row.Trial.Number] = row
		}
		switch stored := &trials[row.Trial.Number-1]; {
		case earlier != nil && agrees(&row.Trial, &earlier.Trial):
			r.Known++
		case earlier != nil:
			conflicts = append(conflicts, fmt.Errorf("%s: trial %d has another outcome in %s: keep one, and add a replicate with kqa import",
				row.Place, stored.Number, earlier.Place))
		case agrees(&row.Trial, stored):
			r.Known++
		// A result that arrives after its trial was given up is late, and contradicts no number.
		case stored.State == trial.Pending || (stored.State == trial.Failed && row.Trial.State == trial.Complete):
			r.Recorded++
			told = append(told, withOutcome(*stored, &row.Trial))
		case correct:
			r.Corrected++
			told = append(told, withOutcome(*stored, &row.Trial))
		default:
			conflicts = append(conflicts, fmt.Errorf("%s: trial %d is already %s: add --correct to replace that",
				row.Place, stored.Number, contradiction(&row.Trial, stored)))
		}
	}
	if len(conflicts) > 0 {
		return nil, errors.Join(append(conflicts, errors.New("nothing was recorded"))...)
	}
	return told, nil
}

// departuresOf names the values in which told trials differ from the stored ones. They show a sheet
// of another study, or one whose columns were sorted apart.
func departuresOf(in *space.Space, stored, told []trial.Trial) (departures []string) {
	for i := range told {
		asked := stored[told[i].Number-1].Point
		for j, dimension := range in.Dimensions {
			if used := told[i].Point[j]; used != asked[j] {
				departures = append(departures, fmt.Sprintf("trial %d (%s %v -> %v)", told[i].Number, dimension.Label, dimension.Value(asked[j]), dimension.Value(used)))
			}
		}
	}
	return departures
}

// agrees reports whether a told trial says nothing that a stored one does not.
func agrees(told, stored *trial.Trial) bool {
	return told.State == stored.State && (stored.Transient || !told.Transient) &&
		slices.Equal(told.Point, stored.Point) && len(differingResults(told, stored)) == 0
}

func differingResults(told, stored *trial.Trial) (differences []string) {
	for _, name := range slices.Sorted(maps.Keys(told.Results)) {
		if result, found := stored.Results[name]; !found {
			differences = append(differences, "no "+name)
		} else if result != told.Results[name] {
			differences = append(differences, fmt.Sprintf("%s = %v, not %v", name, result, told.Results[name]))
		}
	}
	return differences
}

func contradiction(told, stored *trial.Trial) string {
	differences := differingResults(told, stored)
	if !slices.Equal(told.Point, stored.Point) {
		differences = append(differences, "other values of the variables")
	}
	if len(differences) == 0 {
		return string(stored.State)
	}
	return string(stored.State) + " with " + strings.Join(differences, "; ")
}
