package sheet

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/kernel-qa/kqa/framework/internal/suggest"
	"github.com/kernel-qa/kqa/framework/space"
)

// truths are the words for true and false, with those that spreadsheets write in some other languages.
var truths = map[string]bool{
	"true": true, "yes": true, "1": true, "wahr": true, "vrai": true, "verdadero": true, "vero": true, "waar": true,
	"false": false, "no": false, "0": false, "falsch": false, "faux": false, "falso": false, "onwaar": false,
}

// listing finds the entries of an ordinal or a category by their spelling.
type listing struct {
	exact map[string]int
	// loose can hold several positions, such as those of "Co" and "CO".
	loose   map[string][]int
	numbers map[float64][]int
	names   []string
}

// loosen keeps signs, which tell the categories "+" and "-" or "A" and "A-" apart.
func loosen(text string) string {
	return strings.Join(strings.Fields(strings.ToLower(strings.ToUpper(normalize(trim(text))))), " ")
}

func newListing(v *space.Variable) *listing {
	l := &listing{exact: map[string]int{}, loose: map[string][]int{}, numbers: map[float64][]int{}}
	for position, value := range v.Values {
		name := restore(cellText(value))
		l.names = append(l.names, name)
		if entry, isNumber := value.(float64); isNumber {
			l.numbers[significant(entry)] = append(l.numbers[significant(entry)], position)
			continue
		}
		l.exact[trim(name)] = position
		l.loose[loosen(name)] = append(l.loose[loosen(name)], position)
		if n, err := strconv.ParseFloat(name, 64); err == nil { // a spreadsheet turns "007" into 7
			l.numbers[significant(n)] = append(l.numbers[significant(n)], position)
		}
	}
	return l
}

// significant rounds to fewer digits than a spreadsheet keeps.
func significant(x float64) float64 { return roundTo(x, 9) }

func roundTo(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	return rounded
}

func (p *parser) listing(v *space.Variable) *listing {
	if p.listings[v] == nil {
		p.listings[v] = newListing(v)
	}
	return p.listings[v]
}

func (p *parser) position(v *space.Variable, c cell) (float64, error) {
	l := p.listing(v)
	if position, found := l.exact[trim(c.text)]; found {
		return float64(position), nil
	}
	candidates := l.loose[loosen(c.text)]
	if _, err := parseNumber(c.text); candidates == nil && err == nil && len(l.numbers) > 0 {
		value, err := p.number(c)
		if err != nil {
			return 0, err
		}
		candidates = l.numbers[significant(value)]
		if exact := slices.IndexFunc(candidates, func(position int) bool { return v.Values[position] == value }); exact >= 0 {
			candidates = candidates[exact : exact+1]
		}
	}
	if truth, found := truths[loosen(c.text)]; found && candidates == nil {
		candidates = l.loose[strconv.FormatBool(truth)]
	}
	switch len(candidates) {
	case 0:
		hint := ""
		if closest := suggest.Closest(trim(c.text), l.names); closest != "" && len(l.numbers) == 0 {
			hint = fmt.Sprintf(". Did you mean %q?", closest)
		}
		return 0, fmt.Errorf("is not one of the values of %s: %s%s", v.Name, suggest.List(l.names), hint)
	case 1:
		return float64(candidates[0]), nil
	default:
		return 0, fmt.Errorf("could mean %q or %q: write one of them exactly", l.names[candidates[0]], l.names[candidates[1]])
	}
}

func (p *parser) number(c cell) (float64, error) {
	n, err := parseNumber(c.text)
	if err != nil || c.literal {
		return n.value, err
	}
	return p.notation.resolve(n, c.column)
}

// coordinate reads the cell of a variable. Its errors continue a sentence that starts with the cell's text.
func (p *parser) coordinate(v *space.Variable, c cell) (float64, error) {
	if v.Listed() {
		return p.position(v, c)
	}
	if truth, found := truths[loosen(c.text)]; found && v.Type == space.Binary {
		return map[bool]float64{true: 1}[truth], nil
	}
	value, err := p.number(c)
	if err != nil {
		return 0, err
	}
	if _, err := v.Coordinate(value); err != nil {
		return 0, errors.New(strings.TrimPrefix(err.Error(), fmt.Sprintf("%v ", value)))
	}
	// 0.30000000000000004 is the level 0.3, not a point beside it.
	const roundingError = 1e-14
	if level := v.Snap(value); v.Type == space.Real && v.Size() > 0 && math.Abs(level-value) <= roundingError*math.Abs(value) {
		return level, nil
	}
	return value + 0, nil // adding 0 turns −0 into 0
}

// isRounded reports whether a spreadsheet, which saves the digits that it shows, could have made written out of asked.
func isRounded(written, asked float64) bool {
	const fewestShown, mostShown = 6, 15
	for digits := fewestShown; digits <= mostShown; digits++ {
		if roundTo(asked, digits) == written {
			return true
		}
	}
	return false
}
