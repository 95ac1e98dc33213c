package store

import (
	"context"
	"database/sql"
	"errors"
	"net/url"
	"path/filepath"
	"strings"
)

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

func collect[T any](ctx context.Context, tx *sql.Tx, scan func(*sql.Rows) (T, error), query string) (list []T, err error) {
	rows, err := tx.QueryContext(ctx, query)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, rows.Close()) }()
	for rows.Next() {
		element, err := scan(rows)
		if err != nil {
			return nil, err
		}
		list = append(list, element)
	}
	return list, rows.Err()
}

func transact(ctx context.Context, db *sql.DB, readOnly bool, work func(*sql.Tx) error) error {
	tx, err := db.BeginTx(ctx, &sql.TxOptions{ReadOnly: readOnly})
	if err != nil {
		return err
	}
	if err := work(tx); err != nil {
		// SQLite has already rolled back after some errors, and the first error is the one that matters.
		_ = tx.Rollback()
		return err
	}
	return tx.Commit()
}
