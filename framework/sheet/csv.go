package sheet

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

const (
	separators = ",;\t|"
	// maxTitleRows is how many rows with text may precede the header.
	maxTitleRows = 1000
)

// scanner cuts CSV into rows. Unlike encoding/csv, it counts empty rows as a spreadsheet does, allows spaces around
// a quoted cell and a quote inside a bare one, and still never lets an unclosed quote swallow the rows after it.
type scanner struct {
	rest      string
	separator byte
	row       int
}

var errQuote = errors.New(`a cell opens with " but does not close with one; a quote inside a quoted cell is written twice`)

func (s *scanner) next() ([]string, error) {
	s.row++
	var cells []string
	for {
		text, err := s.cell()
		if err != nil {
			return cells, err
		}
		cells = append(cells, restore(text))
		if s.rest == "" || s.rest[0] != s.separator {
			break
		}
		s.rest = s.rest[1:]
	}
	for _, end := range []string{"\r\r\n", "\r\n", "\n", "\r"} {
		if rest, found := strings.CutPrefix(s.rest, end); found {
			s.rest = rest
			break
		}
	}
	return cells, nil
}

func (s *scanner) ends(text string) bool {
	return text == "" || text[0] == s.separator || text[0] == '\n' || text[0] == '\r'
}

func (s *scanner) cell() (string, error) {
	if quoted, found := strings.CutPrefix(strings.TrimLeft(s.rest, " \u00a0"), `"`); found {
		end := closingQuote(quoted)
		if end < 0 {
			return "", errQuote
		}
		if after := strings.TrimLeft(quoted[end+1:], " \u00a0"); s.ends(after) {
			s.rest = after
			return strings.ReplaceAll(quoted[:end], `""`, `"`), nil
		}
		if strings.ContainsAny(quoted[:end], "\r\n"+string(s.separator)) {
			return "", errQuote
		}
	}
	end := 0
	for !s.ends(s.rest[end:]) {
		end++
	}
	text := s.rest[:end]
	s.rest = s.rest[end:]
	return text, nil
}

func closingQuote(text string) int {
	for i := 0; i < len(text); i++ {
		if text[i] != '"' {
			continue
		}
		if !strings.HasPrefix(text[i+1:], `"`) {
			return i
		}
		i++
	}
	return -1
}

// header is a candidate for the header row, with the scanner after it.
type header struct {
	scanner
	cells   []string
	matches int
}

// findHeader returns the first row, under any separator, that names the most of the study's columns.
func findHeader(content string, c *columns) header {
	var best header
	for _, separator := range []byte(separators) {
		s := scanner{rest: content, separator: separator}
		for titles := 0; s.rest != "" && titles <= maxTitleRows; {
			cells, err := s.next()
			if err != nil {
				_, s.rest, _ = strings.Cut(s.rest, "\n")
				titles += maxTitleRows / 10 // each such row may have cost a pass over the file
				continue
			}
			if !slices.ContainsFunc(cells, notBlank) {
				continue
			}
			titles++
			cells[0] = strings.TrimPrefix(cells[0], c.commentMark(cells[0]))
			if matches := c.count(cells); matches > best.matches || best.cells == nil {
				best = header{s, cells, matches}
			}
			if best.matches >= len(c.variables)+len(c.results) {
				return best
			}
		}
	}
	return best
}

// commentMark returns the # that NumPy and gnuplot put before a header, if this heading has one.
func (c *columns) commentMark(heading string) string {
	if name, found := strings.CutPrefix(heading, "#"); found && len(c.match(heading)) == 0 && len(c.match(name)) > 0 {
		return "#"
	}
	return ""
}

// count returns how many of the variables, the results and the trial number the cells name.
func (c *columns) count(cells []string) int {
	named := map[role]bool{}
	for _, text := range cells {
		roles := c.match(text)
		if roles == nil {
			roles = c.matchBeforeUnit(text)
		}
		for _, r := range roles {
			if r.kind == variableKind || r == own(trialColumn) || slices.Contains(c.results, r) {
				named[r] = true
			}
		}
	}
	return len(named)
}

func notBlank(text string) bool { return trim(text) != "" }

func readCSV(name, content string, c *columns) (*table, error) {
	h := findHeader(content, c)
	if h.matches == 0 {
		return nil, fmt.Errorf("%s: no row names the study's columns. Add a header row, with commas, semicolons or tabs between: %s", name, c.expected())
	}
	t := &table{name: name, separator: h.separator, headings: h.cells, headerRow: h.row}
	width := 0
	for s := h.scanner; s.rest != ""; {
		texts, err := s.next()
		if err != nil {
			return nil, fmt.Errorf("%s, column %s: %w", t.rowPlace(s.row), letters(len(texts)), err)
		}
		row := record{number: s.row}
		for column, text := range texts {
			if notBlank(text) {
				row.cells = append(row.cells, cell{column: column, text: text})
			}
		}
		if len(row.cells) == 0 || isRemark(row, &h) || slices.EqualFunc(texts, h.cells, func(a, b string) bool { return trim(a) == trim(b) }) {
			continue
		}
		// A decimal comma without quotes shifts the cells after it, and shows only in the length of its row.
		uneven := t.separator == ',' && width > 0 && len(texts) != width && max(len(texts), width) > len(h.cells)
		if last := row.cells[len(row.cells)-1].column; last >= len(h.cells) || uneven {
			if len(texts) <= len(h.cells) {
				s.row = t.records[0].number
			}
			return nil, fmt.Errorf("%s, column %s: the row has more cells than the header's %d. "+
				"Give each column a heading, and put a number with a decimal comma in quotes", t.rowPlace(s.row), letters(len(h.cells)), len(h.cells))
		}
		if t.records = append(t.records, row); width == 0 {
			width = len(texts)
		}
	}
	return t, nil
}

// isRemark reports whether a row is a comment. It must be shorter than a row of data, where #ff0000 may be a value.
func isRemark(row record, h *header) bool {
	first := row.cells[0]
	return first.column == 0 && (strings.HasPrefix(first.text, "# ") && len(row.cells) < h.matches-1 || first.text[0] == '#' && len(row.cells) == 1)
}
