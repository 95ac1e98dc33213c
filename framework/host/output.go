package host

import (
	"bufio"
	"bytes"
	"errors"
	"os"
	"regexp"
	"strings"
	"sync"
	"time"

	"github.com/kernel-qa/kqa/framework/internal/wire"
)

const (
	keptOutput = 16 << 10
	// marker follows a plugin's output through the pipe. Once it arrives, all that was printed before has been read.
	marker = "\x00kqa-sync\x00\n"
)

// handshake may follow other text on its line. A certificate after it is left out, since the connection has no TLS.
var handshake = regexp.MustCompile(`(1\|\d+\|(?:unix|tcp)\|[^|]+\|grpc)(?:\|.*)?\r?\n$`)

// output reads a plugin's standard output and error from one pipe. It picks out the handshake and keeps the end of the rest.
type output struct {
	reader, writer *os.File
	handshakes     chan string
	markers        chan struct{}

	mutex sync.Mutex
	tail  []byte
}

func newOutput(log func(line []byte)) (*output, error) {
	reader, writer, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	o := &output{reader: reader, writer: writer, handshakes: make(chan string, 1), markers: make(chan struct{}, 1)}
	go o.read(log)
	return o, nil
}

func (o *output) read(log func(line []byte)) {
	lines, greeted := bufio.NewReaderSize(o.reader, keptOutput), false
	for {
		line, err := lines.ReadSlice('\n')
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			return
		}
		line, marked := bytes.CutSuffix(line, []byte(marker))
		if !greeted {
			if at := handshake.FindSubmatchIndex(line); at != nil {
				o.handshakes <- string(line[at[2]:at[3]])
				line, greeted = line[:at[0]], true
			}
		}
		if len(line) > 0 {
			log(line)
			o.keep(line)
		}
		if marked {
			select {
			case o.markers <- struct{}{}:
			default:
			}
		}
	}
}

func (o *output) keep(text []byte) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	if o.tail = append(o.tail, text...); len(o.tail) > 2*keptOutput {
		o.tail = append(o.tail[:0], o.tail[len(o.tail)-keptOutput:]...)
	}
}

// take returns the end of what was printed since the last call.
func (o *output) take() string {
	select {
	case <-o.markers:
	default:
	}
	if _, err := o.writer.WriteString(marker); err == nil {
		select {
		case <-o.markers:
		case <-time.After(2 * time.Second):
		}
	}
	o.mutex.Lock()
	defer o.mutex.Unlock()
	text := string(o.tail[max(0, len(o.tail)-keptOutput):])
	o.tail = o.tail[:0]
	return wire.Text(text)
}

func (o *output) close() {
	o.writer.Close()
	o.reader.Close()
}

// excerpt formats the end of a plugin's output for an error message. Of a Go crash it shows the cause, not the stacks.
func excerpt(output string) string {
	const lastLines, longestLine = 12, 300
	if strings.TrimSpace(output) == "" {
		return ""
	}
	output, _, _ = strings.Cut(output, "\n\ngoroutine ")
	lines := strings.Split(strings.TrimSpace(output), "\n")
	lines = wire.Map(lines[max(0, len(lines)-lastLines):], func(line string) string {
		return wire.Text(line[:min(len(line), longestLine)])
	})
	return "\nIts last output:\n  " + strings.Join(lines, "\n  ")
}
