package job

import (
	"bytes"
	"io"
	"os"
	"strings"
	"sync"
)

// MaxResultBytes is how much of the end of standard output, or of the result file, is searched for results.
const MaxResultBytes = 64 << 20

// Tail is a writer that keeps only the end of what it is given. It is safe for concurrent use.
type Tail struct {
	mutex   sync.Mutex
	limit   int
	data    []byte
	written int64
}

// NewTail returns a Tail that keeps limit bytes.
func NewTail(limit int) *Tail { return &Tail{limit: limit} }

func (t *Tail) Write(data []byte) (int, error) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.written += int64(len(data))
	t.data = append(t.data, data...)
	if len(t.data) > 2*t.limit {
		t.data = t.data[:copy(t.data, t.data[len(t.data)-t.limit:])]
	}
	return len(data), nil
}

// ReadFile appends the end of a file.
func (t *Tail) ReadFile(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	// One byte more than is kept marks the text as cut. Seeking fails for a shorter file, which is then read whole.
	_, _ = file.Seek(-int64(t.limit)-1, io.SeekEnd)
	_, err = io.Copy(t, file)
	return err
}

func (t *Tail) kept() (data []byte, cut bool) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return t.data[max(len(t.data)-t.limit, 0):], t.written > int64(t.limit)
}

// wholeLines returns the bytes kept, less a first line that lost its beginning: it could hold half a number.
func (t *Tail) wholeLines() (data []byte, cut bool) {
	if data, cut = t.kept(); cut {
		_, data, _ = bytes.Cut(data, []byte("\n"))
	}
	return data, cut
}

// String returns the bytes kept as valid UTF-8, which the protocol requires.
func (t *Tail) String() string {
	data, _ := t.kept()
	return strings.ToValidUTF8(string(data), "?")
}
