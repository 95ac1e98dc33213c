package store

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/kernel-qa/kqa/framework/space"
)

// adoptEdited edits the recipe in a store that has its trials, and returns what the user is told.
func adoptEdited(t *testing.T, change func(*Study)) (s *Store, said string, err error) {
	t.Helper()
	s = filled(t, false)
	s.notify = func(message string) { said += message }
	edited := recipe()
	change(&edited)
	_, err = s.Adopt(t.Context(), edited, read(t, s.path))
	return s, said, err
}

func TestAnEditKeepsTheHistoryAndSaysWhatChanged(t *testing.T) {
	hot := space.Constraint{Name: "cool", Relation: space.AtMost, Terms: []space.Term{{Coefficient: 1, Factors: []space.Factor{{Result: "heat"}}}}}
	for want, change := range map[string]func(*Study){
		`variable "temp" max: 80 -> 120`:                func(s *Study) { s.Variables[0].Max = 120 },
		`variable "temp" min: 20 -> 0`:                  func(s *Study) { s.Variables[0].Min = 0 },
		`variable "temp" step: 0.1 -> 0.05`:             func(s *Study) { s.Variables[0].Step = 0.05 },
		`no longer known to be feasible: 1`:             func(s *Study) { s.Variables[0].Max = 50 },
		`-> ["acetone","water","ethanol"]`:              func(s *Study) { s.Variables[1].Values = []any{"acetone", "water", "ethanol"} },
		`a value that the study no longer has: 1`:       func(s *Study) { s.Variables[1].Values = []any{"water"} },
		`objective "yield" direction: maximize -> mini`: func(s *Study) { s.Objectives[0].Maximize = false },
		`constraint "cool": added`:                      func(s *Study) { s.Measured = []space.Constraint{hot} },
		`the order of the variables`:                    func(s *Study) { slices.Reverse(s.Variables) },
		`seed: 1 -> 2`:                                  func(s *Study) { s.Settings.Seed = 2 },
		`solver: sa -> tabu`:                            func(s *Study) { s.Solver.Name = "tabu" },
		`solver "sa" sweeps: unset -> 9`:                func(s *Study) { s.Solver.Options = map[string]string{"sweeps": "9"} },
	} {
		s, said, err := adoptEdited(t, change)
		if err != nil || !strings.Contains(said, want) {
			t.Errorf("want %q; got %q, error %v", want, said, err)
		}
		_, err = s.Adopt(t.Context(), recipe(), read(t, s.path))
		must(t, err)
		if diff := cmp.Diff(recipeTrials(), read(t, s.path).Trials); diff != "" {
			t.Errorf("after undoing %q: %s", want, diff)
		}
	}
}

func TestANewCategoryMovesPointsButNotValues(t *testing.T) {
	s, _, err := adoptEdited(t, func(s *Study) { s.Variables[1].Values = []any{"acetone", "water", "ethanol"} })
	must(t, err)
	if first := read(t, s.path).Trials[0]; first.Variables["solvent"] != "ethanol" || first.Point[1] != 2 {
		t.Errorf("got %v at %v", first.Variables, first.Point)
	}
}

func TestAnUnchangedStudyIsAdoptedInSilence(t *testing.T) {
	if _, said, err := adoptEdited(t, func(*Study) {}); said != "" || err != nil {
		t.Errorf("got %q, error %v", said, err)
	}
}

func TestAnEditThatVoidsTheResultsIsRefused(t *testing.T) {
	for want, change := range map[string]func(*Study){
		`variable "n" is gone`:                 func(s *Study) { s.Variables = s.Variables[:2] },
		`variable "stirred" is new`:            func(s *Study) { s.Variables = append(s.Variables, space.Variable{Name: "stirred", Type: space.Binary}) },
		`had count = 2, and now has count = 3`: func(s *Study) { s.Variables[2].Count = 3 },
		`ethanol is not a finite number`:       func(s *Study) { s.Variables[1] = space.Variable{Name: "solvent", Type: space.Binary} },
		`no result for the objective "purity`:  func(s *Study) { s.Objectives[0].Name = "purity" },
	} {
		s, _, err := adoptEdited(t, change)
		if !errors.As(err, new(*EditError)) || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "--db") {
			t.Errorf("want %q; got %v", want, err)
		}
		if diff := cmp.Diff(recipe(), read(t, s.path).Study); diff != "" {
			t.Errorf("refusing %q changed the study: %s", want, diff)
		}
	}
}
