package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"strings"

	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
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

// ErrEmpty means that there is no store yet, or one that holds no study.
var ErrEmpty = errors.New("no study is stored there yet")

// connect opens the file with SQLite's URI parameters. It reads nothing yet.
func connect(path, parameters string) (*sql.DB, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	// The leading slash is for Windows, whose paths begin with a drive.
	location := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"), RawQuery: parameters}
	db, err := sql.Open("sqlite", location.String())
	if err != nil {
		return nil, err
	}
	// Pragmas belong to a connection, so there is only one.
	db.SetMaxOpenConns(1)
	return db, nil
}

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

var errNotAStore = errors.New("it is not a kqa store: name another file with --db")

// code returns the primary result code of an error from SQLite, and 0 for any other error.
func code(err error) int {
	if failure, fromSQLite := errors.AsType[*sqlite.Error](err); fromSQLite {
		return failure.Code() & 0xff
	}
	return 0
}

// explain names the file in an error, and puts what SQLite says into a user's words.
func explain(path string, err error) error {
	if err == nil {
		return nil
	}
	switch code(err) {
	case sqlite3.SQLITE_NOTADB:
		err = errNotAStore
	case sqlite3.SQLITE_CORRUPT:
		err = errors.New("the file is damaged: restore a copy, or salvage it with the .recover command of sqlite3")
	case sqlite3.SQLITE_FULL:
		err = errors.New("the disk is full: free some space, then repeat the command")
	case sqlite3.SQLITE_IOERR:
		err = fmt.Errorf("%w: check the disk and your quota, then repeat the command", err)
	case sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN:
		err = errors.New("cannot open it: check the permissions of the file and its folder, or name another file with --db")
	}
	return fmt.Errorf("store %s: %w", path, err)
}
