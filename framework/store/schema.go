package store

import (
	"context"
	"database/sql"
	"fmt"
)

const (
	// applicationID spells "kqa1" in the file's header.
	applicationID = 0x6b716131
	// formatVersion is the newest format that this program reads, and the one that it writes.
	formatVersion = 1
)

// Times are nanoseconds since 1970, and 0 if unknown. Variables, results, studies and calls are JSON.
const schema = `
CREATE TABLE identity (id TEXT NOT NULL, recommended INTEGER NOT NULL DEFAULT 0);
CREATE TABLE studies (id INTEGER PRIMARY KEY, study TEXT NOT NULL);
CREATE TABLE runs (
	id INTEGER PRIMARY KEY, study INTEGER NOT NULL REFERENCES studies, first_trial INTEGER NOT NULL,
	started INTEGER NOT NULL, finished INTEGER NOT NULL DEFAULT 0, stop_reason TEXT NOT NULL DEFAULT ''
);
CREATE TABLE trials (
	number INTEGER PRIMARY KEY, state TEXT NOT NULL, origin TEXT NOT NULL, owner TEXT NOT NULL, attempt INTEGER NOT NULL,
	variables TEXT NOT NULL, results TEXT NOT NULL, predicted TEXT NOT NULL,
	failure TEXT NOT NULL, transient INTEGER NOT NULL, output TEXT NOT NULL,
	proposing INTEGER NOT NULL, started INTEGER NOT NULL, finished INTEGER NOT NULL
);
CREATE TABLE solver_calls (id INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, call TEXT NOT NULL);
CREATE TABLE superseded AS SELECT * FROM trials;
CREATE TRIGGER keep_superseded BEFORE UPDATE ON trials WHEN old.state != 'pending' OR old.variables != new.variables
BEGIN
	INSERT INTO superseded SELECT * FROM trials WHERE number = old.number;
END;
`

// checkFormat refuses a file that is not a store of a known format, and returns [ErrEmpty] for a blank one.
func checkFormat(ctx context.Context, tx *sql.Tx) error {
	var application, version, tables int
	err := tx.QueryRowContext(ctx, `SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
		FROM pragma_application_id, pragma_user_version`).Scan(&application, &version, &tables)
	switch {
	case err != nil:
		return err
	case application == 0 && tables == 0:
		return ErrEmpty
	case application != applicationID:
		return errNotAStore
	case version > formatVersion:
		return fmt.Errorf("it has format %d, and this kqa reads up to format %d: use a newer kqa", version, formatVersion)
	}
	return nil
}
