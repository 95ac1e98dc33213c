// Package store keeps one study in one SQLite file: the resolved study, its trials, its runs and its paid solver jobs.
//
// [Open] gives the only writer, which holds a lock. [Read] takes a snapshot at any time, also during a run.
// Trials hold values, never level indices, so an edited study keeps its history. Nothing is ever deleted.
package store
