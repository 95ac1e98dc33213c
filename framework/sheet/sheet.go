// Package sheet reads and writes trials as CSV and JSON.
package sheet

import (
	"errors"
	"io"

	"github.com/kernel-qa/kqa/framework/space"
	"github.com/kernel-qa/kqa/framework/trial"
)

// Format is a file format, as --format spells it.
type Format string

// The formats.
const (
	CSV  Format = "csv"
	JSON Format = "json"
)

// Record is a trial as JSON shows it.
type Record struct {
	Trial     int                `json:"trial"`
	State     trial.State        `json:"state"`
	Variables space.Values       `json:"variables"`
	Results   map[string]float64 `json:"results"`
}

// NewRecord returns the JSON form of a trial.
func NewRecord(goals trial.Goals, t *trial.Trial) Record { return Record{} }

// Export writes trials with all that is known of them.
func Export(w io.Writer, format Format, goals trial.Goals, trials []trial.Trial) error {
	return errors.ErrUnsupported
}

// Ask writes pending trials, with room for their results.
func Ask(w io.Writer, format Format, goals trial.Goals, trials []trial.Trial) error {
	return errors.ErrUnsupported
}

// Reader reads the sheets of one study.
type Reader struct {
	Goals trial.Goals
	// Decimal is the decimal mark, "." or ",". If it is empty, the sheet must show which one it uses.
	Decimal string
	// Asked, if set, makes this the reader of kqa tell. Each row then needs a trial number, and Asked gives
	// that trial's point, or nil if there is no such trial. Variables that a row leaves out keep their asked values.
	Asked func(number int) space.Point
	// Notify, if set, gets remarks for the user, such as which columns were ignored.
	Notify func(message string)
}

// Row is one trial of a sheet.
type Row struct {
	// Place names the row in messages: "runs.csv: row 7".
	Place string
	// Trial has State, Variables, Point, Results and Failure, and Number if the sheet gives one.
	// A row without results is pending.
	Trial trial.Trial
}

// Read reads a whole CSV or JSON file, told apart by content. One wrong cell fails it all.
func (r Reader) Read(name string, content []byte) ([]Row, error) { return nil, errors.ErrUnsupported }

// Assignments reads the NAME=VALUE arguments of kqa tell --trial.
func (r Reader) Assignments(number int, arguments []string) (Row, error) {
	return Row{}, errors.ErrUnsupported
}
