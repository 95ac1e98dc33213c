package store

import (
	"bytes"
	"database/sql"
	"encoding/json"
	"testing"

	"github.com/kernel-qa/kqa/framework/annealer"
)

// The stored JSON takes its keys from structs of other packages, where a renamed key would silently lose a field.
func TestEveryKeyOfFormat1IsStillRead(t *testing.T) {
	db, err := connect("testdata/format1.sqlite", "immutable=1")
	must(t, err)
	defer func() { must(t, db.Close()) }()
	for query, into := range map[string]any{`SELECT study FROM studies`: new(Study), `SELECT call FROM solver_calls`: new(annealer.Call)} {
		must(t, transact(t.Context(), db, true, func(tx *sql.Tx) error {
			decoded, err := collect(t.Context(), tx, func(rows *sql.Rows) (any, error) {
				var text []byte
				must(t, rows.Scan(&text))
				decoder := json.NewDecoder(bytes.NewReader(text))
				decoder.DisallowUnknownFields()
				return into, decoder.Decode(into)
			}, query)
			if err == nil && len(decoded) == 0 {
				t.Errorf("%s: no rows", query)
			}
			return err
		}))
	}
}
