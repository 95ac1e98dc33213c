package runner

import (
	"context"
	"encoding/binary"
	"math"
	"slices"
	"time"

	"github.com/kernel-qa/kqa/framework/sheet"
	"github.com/kernel-qa/kqa/framework/trial"
)

// Import adds earlier results as trials, all or none. Each stored trial accounts for one equal row,
// so a file adds nothing the second time, while replicates within it are all kept.
func Import(ctx context.Context, config Config, rows []sheet.Row) (Receipt, error) {
	var receipt Receipt
	err := withSession(ctx, config, func(s *session) error {
		if err := s.adoptGoals(ctx); err != nil {
			return err
		}
		return s.enter(ctx, receipt.merge(s.history.Trials, rows, s.history.Goals.Objectives), &receipt)
	})
	return receipt, err
}

// merge returns the trials that the rows add or settle.
func (r *Receipt) merge(trials []trial.Trial, rows []sheet.Row, objectives []trial.Objective) (added []trial.Trial) {
	unmatched := map[string]int{}
	for i := range trials {
		unmatched[fingerprint(&trials[i], objectives)]++
	}
	next, now, settled := len(trials)+1, time.Now(), map[int]bool{}
	for i := range rows {
		t := rows[i].Trial
		key := fingerprint(&t, objectives)
		switch {
		case t.State == trial.Pending:
			r.Blank++
		case unmatched[key] > 0:
			unmatched[key]--
			r.Known++
		// A filled-in sheet from kqa ask must not leave its trials pending beside copies of them.
		case answersPending(&t, trials) && !settled[t.Number]:
			settled[t.Number] = true
			added = append(added, withOutcome(trials[t.Number-1], &t))
		default:
			t.Number, t.Origin, t.Owner, t.Attempt, t.Started, t.Finished = next, trial.Imported, trial.Person, 1, now, now
			added, next = append(added, t), next+1
		}
	}
	r.Recorded = len(added)
	return added
}

func answersPending(t *trial.Trial, trials []trial.Trial) bool {
	return t.Number >= 1 && t.Number <= len(trials) && trials[t.Number-1].State == trial.Pending && slices.Equal(t.Point, trials[t.Number-1].Point)
}

// fingerprint is equal for trials with the same state, point and objectives.
func fingerprint(t *trial.Trial, objectives []trial.Objective) string {
	key := []byte(t.State)
	add := func(x float64) {
		// Adding 0 makes -0 the same as 0.
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(x+0))
	}
	for _, coordinate := range t.Point {
		add(coordinate)
	}
	for _, objective := range objectives {
		add(t.Results[objective.Name])
	}
	return string(key)
}
