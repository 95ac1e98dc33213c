package sheet

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var jsonStart = regexp.MustCompile(`^\s*(\{\s*["}]|\[\s*[{\]])`)

// stringOrNotFinite finds the NaN and Infinity that Python writes into JSON, and the strings in which they are only text.
var stringOrNotFinite = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|-?Infinity|NaN`)

func quoteNotFinite(content string) string {
	if !strings.Contains(content, "NaN") && !strings.Contains(content, "Infinity") {
		return content
	}
	return stringOrNotFinite.ReplaceAllStringFunc(content, func(found string) string {
		if found[0] == '"' {
			return found
		}
		return `"` + found + `"`
	})
}

func isJSON(name, content string) bool {
	return jsonStart.MatchString(content) || strings.EqualFold(filepath.Ext(name), ".json")
}

// readJSON takes a list of objects, one object, an object with such a list under "trials", or one object a line.
func readJSON(name, content string, c *columns) (*table, error) {
	content = quoteNotFinite(content)
	decoder := json.NewDecoder(strings.NewReader(content))
	decoder.UseNumber()
	b := newBuilder(name, c)
	for {
		var document any
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return b.table, nil
		} else if err != nil {
			offset := len(content)
			if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
				offset = min(offset, int(syntax.Offset))
			}
			before := content[:max(0, offset-1)]
			return nil, fmt.Errorf("%s: line %d, column %d: this is not valid JSON: %w",
				name, 1+strings.Count(before, "\n"), len(before)-strings.LastIndexByte(before, '\n'), err)
		}
		entries := []any{document}
		if object, ok := document.(map[string]any); ok && len(c.match("trials")) == 0 {
			document = object["trials"]
		}
		if list, ok := document.([]any); ok {
			entries = list
		}
		for _, entry := range entries {
			if err := b.addEntry(entry); err != nil {
				return nil, err
			}
		}
	}
}

// builder makes a table of named values, with a column for each name that it meets.
type builder struct {
	*table
	columns   *columns
	positions map[string]int
}

func newBuilder(name string, c *columns) *builder {
	return &builder{table: &table{name: name}, columns: c, positions: map[string]int{}}
}

func (b *builder) addEntry(entry any) error {
	b.records = append(b.records, record{number: len(b.records) + 1})
	object, ok := entry.(map[string]any)
	if !ok {
		return fmt.Errorf(`%s: expected an object such as {"variables": {"x": 1}, "results": {"value": 2}}`, b.rowPlace(len(b.records)))
	}
	switch object[b.columns.heading(b.columns.results[0])].(type) {
	case []any, map[string]any:
		if _, grouped := object["variables"]; !grouped {
			return fmt.Errorf(`%s: this holds whole columns. Give a list with one object for each trial, as pandas does with orient="records"`, b.name)
		}
	}
	groups := map[string]kind{"variables": variableKind, "results": resultKind}
	_, grouped := object["variables"].(map[string]any)
	if _, ok := object["results"].(map[string]any); ok {
		grouped = true
	}
	for _, key := range slices.Sorted(maps.Keys(object)) {
		members, isObject := object[key].(map[string]any)
		switch _, isOwn := b.columns.exact[string(ownKind)+key]; {
		case isObject && groups[key] != "":
			for _, name := range slices.Sorted(maps.Keys(members)) {
				b.add(b.qualified(groups[key], name, members), members[name])
			}
		case grouped && isOwn:
			b.add(string(ownKind)+key, object[key])
		default:
			b.add(key, object[key])
		}
	}
	return nil
}

// qualified is the heading for a member of "variables" or "results".
// A result in another letter case is the required one, unless that is there too.
func (b *builder) qualified(group kind, name string, members map[string]any) string {
	if _, exact := b.columns.exact[string(group)+name]; !exact {
		if roles := b.columns.folded[fold(string(group)+name)]; len(roles) == 1 && members[roles[0].name] == nil {
			name = roles[0].name
		}
	}
	return string(group) + name
}

// add puts a value in the last record. A list gives a column for each entry.
func (b *builder) add(heading string, value any) {
	list, isList := value.([]any)
	if !isList || len(b.columns.match(heading+"[0]")) != 1 || b.columns.match(heading + "[0]")[0].kind != variableKind {
		b.addCell(heading, value)
		return
	}
	for i, element := range list {
		b.addCell(fmt.Sprintf("%s[%d]", heading, i), element)
	}
}

func (b *builder) addCell(heading string, value any) {
	column, found := b.positions[heading]
	if !found {
		column = len(b.headings)
		b.positions[heading] = column
		b.headings = append(b.headings, heading)
	}
	added := cell{column: column}
	switch value := value.(type) {
	case nil:
	case string:
		added.text = value
	case json.Number:
		added.text, added.literal = string(value), true
	default:
		encoded, _ := json.Marshal(value) // it came from JSON
		added.text = string(encoded)
	}
	if last := &b.records[len(b.records)-1]; notBlank(added.text) {
		last.cells = append(last.cells, added)
	}
}
