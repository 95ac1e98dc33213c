// Package results reads named numbers out of what a program printed. A number is read whole or not at all.
package results

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/kernel-qa/kqa/framework/plugin"
)

// Options are the evaluator options that [NewReader] takes.
func Options() []plugin.Option {
	return []plugin.Option{
		{Name: "result_keys", Type: plugin.StringMap,
			Doc: "For each result, its path in the JSON output, such as summary.energy or runs[-1].loss."},
		{Name: "result_patterns", Type: plugin.StringMap,
			Doc: "For each result, a regular expression whose last match counts. The number is its one group, or else follows the match."},
		{Name: "decimal_mark", Type: plugin.String, Choices: []string{".", ","},
			Doc: "The decimal mark of the results. Setting it also admits separators between thousands."},
	}
}

// Reader finds the results in a program's output.
type Reader struct {
	objectives  []string
	keys        map[string]string
	patterns    map[string]pattern
	decimalMark string
}

// NewReader checks the options that say where the results are.
func NewReader(config plugin.Config) (*Reader, error) {
	reader := &Reader{
		objectives:  config.Objectives,
		keys:        config.Options.StringMap("result_keys"),
		patterns:    map[string]pattern{},
		decimalMark: config.Options.String("decimal_mark"),
	}
	sources := config.Options.StringMap("result_patterns")
	for _, name := range slices.Sorted(maps.Keys(sources)) {
		compiled, err := compilePattern(sources[name])
		if _, twice := reader.keys[name]; twice {
			err = errors.New("this result is also in result_keys: keep one")
		}
		if err != nil {
			return nil, &plugin.OptionError{Option: "result_patterns", Message: fmt.Sprintf("%s: %v", name, err)}
		}
		reader.patterns[name] = compiled
	}
	if !reader.selects() {
		return reader, nil
	}
	option := "result_keys"
	if len(sources) > 0 {
		option = "result_patterns"
	}
	for _, name := range config.Objectives {
		if _, hasKey := reader.keys[name]; !hasKey && sources[name] == "" {
			return nil, &plugin.OptionError{Option: option, Message: fmt.Sprintf("has no entry for the objective %q", name)}
		}
	}
	return reader, nil
}

func (r *Reader) selects() bool { return len(r.keys)+len(r.patterns) > 0 }

// Read returns the results in output. Without keys or patterns, its last line is a number or it ends with a JSON object.
func (r *Reader) Read(output []byte) (plugin.Results, error) {
	text := plainText(output)
	read := r.readLast
	switch {
	case strings.TrimSpace(text) == "":
		return nil, errors.New("it is empty")
	case r.selects():
		read = r.readSelected
	}
	results, err := read(text)
	if err != nil && strings.Contains(text, "\x00") {
		return nil, fmt.Errorf("%w (it holds zero bytes: write UTF-8, or UTF-16 with a byte-order mark)", err)
	}
	return results, err
}

func (r *Reader) readLast(text string) (plugin.Results, error) {
	ending := lastValue(text)
	if ending[0] != '{' {
		return r.readNumber(ending)
	}
	document, err := decodeJSON(ending)
	if err != nil {
		return nil, err
	}
	members, _ := document.(map[string]any)
	results := plugin.Results{}
	for _, name := range slices.Sorted(maps.Keys(members)) {
		// Programs report more than numbers, and only an objective has to be one.
		if number, err := jsonNumber(members[name], r.decimalMark); err == nil {
			results[name] = number
		} else if slices.Contains(r.objectives, name) {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	for _, name := range r.objectives {
		if _, found := results[name]; !found {
			return nil, fmt.Errorf("%s has no result %q", quote(ending), name)
		}
	}
	return results, nil
}

func (r *Reader) readNumber(line string) (plugin.Results, error) {
	number, err := parseNumber(line, r.decimalMark)
	switch {
	case err != nil:
		return nil, fmt.Errorf("the last line must be a number or a JSON object, unless result_patterns is set, and %w", err)
	case math.IsNaN(number) || math.IsInf(number, 0):
		return nil, fmt.Errorf("%s is not a finite number", quote(line))
	case len(r.objectives) > 1:
		return nil, fmt.Errorf("%s is one number, but the objectives are %s: print a JSON object with those keys",
			quote(line), strings.Join(r.objectives, ", "))
	case len(r.objectives) == 1:
		return plugin.Results{r.objectives[0]: number}, nil
	default:
		return plugin.Results{plugin.SoleObjective: number}, nil
	}
}

func (r *Reader) readSelected(text string) (plugin.Results, error) {
	results := plugin.Results{}
	for _, name := range slices.Sorted(maps.Keys(r.patterns)) {
		number, err := r.patterns[name].find(text, r.decimalMark)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		results[name] = number
	}
	if len(r.keys) == 0 {
		return results, nil
	}
	document, err := decodeJSON(lastValue(text))
	if err != nil {
		return nil, err
	}
	for _, name := range slices.Sorted(maps.Keys(r.keys)) {
		value, err := lookUp(document, r.keys[name])
		if err == nil {
			results[name], err = jsonNumber(value, r.decimalMark)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
	}
	return results, nil
}

// lastValue returns the last line that is not blank, or the JSON value that ends there if it spans several lines.
func lastValue(text string) string {
	text = strings.TrimSpace(text)
	lastLine := strings.TrimSpace(text[strings.LastIndexByte(text, '\n')+1:])
	if !strings.HasSuffix(text, "}") && !strings.HasSuffix(text, "]") {
		return lastLine
	}
	// A JSON string never spans lines, so each line's brackets can be counted alone.
	depth := 0
	for end := len(text); end > 0; {
		start := strings.LastIndexByte(text[:end], '\n') + 1
		brackets := jsonToken.ReplaceAllString(text[start:end], "")
		depth += strings.Count(brackets, "}") + strings.Count(brackets, "]")
		depth -= strings.Count(brackets, "{") + strings.Count(brackets, "[")
		if depth <= 0 {
			return strings.TrimSpace(text[start:])
		}
		end = start - 1
	}
	return lastLine
}

var (
	terminalCodes = regexp.MustCompile("\x1b\\[[0-9;?]*[A-Za-z]")
	// A lone carriage return ends a line too: progress bars use it.
	lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")
)

// plainText decodes by the byte-order mark, if any, and drops colours and the end-of-file mark of DOS.
func plainText(output []byte) string {
	if decoded, _, err := transform.Bytes(unicode.BOMOverride(encoding.Nop.NewDecoder()), output); err == nil {
		output = decoded
	}
	return strings.TrimSuffix(lineEnds.Replace(terminalCodes.ReplaceAllString(string(output), "")), "\x1a")
}
