package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"time"

	"github.com/kernel-qa/kqa/framework/space"
	"github.com/kernel-qa/kqa/framework/trial"
)

const (
	trialColumns = `state, origin, owner, attempt, variables, results, predicted, failure, transient, output, proposing, started, finished`
	upsertTrial  = `INSERT INTO trials (number, ` + trialColumns + `) VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14)
		ON CONFLICT DO UPDATE SET (` + trialColumns + `) = (?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9, ?10, ?11, ?12, ?13, ?14)`
)

func writeTrial(ctx context.Context, upsert *sql.Stmt, t *trial.Trial) error {
	variables, variablesErr := json.Marshal(t.Variables)
	results, resultsErr := json.Marshal(t.Results)
	predicted, predictedErr := json.Marshal(t.Predicted)
	if err := errors.Join(variablesErr, resultsErr, predictedErr); err != nil {
		return fmt.Errorf("trial %d: %w", t.Number, err)
	}
	_, err := upsert.ExecContext(ctx, t.Number, string(t.State), string(t.Origin), string(t.Owner), t.Attempt,
		string(variables), string(results), string(predicted), t.Failure, t.Transient, t.Output,
		int64(t.Proposing), nanoseconds(t.Started), nanoseconds(t.Finished))
	return err
}

func scanTrial(rows *sql.Rows) (t trial.Trial, err error) {
	var variables, results, predicted sql.RawBytes
	var started, finished int64
	err = rows.Scan(&t.Number, &t.State, &t.Origin, &t.Owner, &t.Attempt, &variables, &results, &predicted,
		&t.Failure, &t.Transient, &t.Output, &t.Proposing, &started, &finished)
	if err != nil {
		return t, err
	}
	t.Started, t.Finished = instant(started), instant(finished)
	t.Variables, err = decodeValues(variables)
	if err = errors.Join(err, json.Unmarshal(results, &t.Results), json.Unmarshal(predicted, &t.Predicted)); err != nil {
		return t, fmt.Errorf("trial %d is damaged: %w", t.Number, err)
	}
	return t, nil
}

// storedValue decodes a list of numbers into a []float64, which takes a third of the memory of a []any.
type storedValue struct{ value any }

func (v *storedValue) UnmarshalJSON(text []byte) error {
	var numbers []float64
	if text[0] == '[' && json.Unmarshal(text, &numbers) == nil {
		v.value = numbers
		return nil
	}
	return json.Unmarshal(text, &v.value)
}

func decodeValues(text []byte) (space.Values, error) {
	var stored map[string]storedValue
	err := json.Unmarshal(text, &stored)
	values := make(space.Values, len(stored))
	for name, v := range stored {
		values[name] = v.value
	}
	return values, err
}

// place finds a trial's point in a space, if it has one, and gives its values the types that evaluators get.
func place(t *trial.Trial, in *space.Space) {
	point, err := in.Point(t.Variables)
	if t.Point = point; err == nil {
		maps.Copy(t.Variables, in.Values(point))
	}
}

func nanoseconds(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.UnixNano()
}

func instant(nanoseconds int64) time.Time {
	if nanoseconds == 0 {
		return time.Time{}
	}
	return time.Unix(0, nanoseconds)
}
