package sheet

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"golang.org/x/text/width"
)

// number is a cell read as a number.
type number struct {
	value float64
	// decimal is the decimal mark that the cell has, or that its grouping implies, or 0.
	decimal byte
	grouped bool
	// ambiguous is set for the likes of 1,234, whose mark could also group thousands. value takes it as decimal.
	ambiguous bool
	thousands float64
}

var (
	errNotNumber = errors.New("is not a number")
	errPercent   = errors.New("is a percentage, which could mean that number or a hundredth of it: write the number alone")
	errRange     = errors.New("is too large a number")

	lookalikes = strings.NewReplacer("−", "-", "–", "-", "\u00a0", " ", "\u202f", " ", "\u2009", " ", "’", " ", "'", " ", "d", "e", "D", "e", "E", "e")
)

func parseNumber(text string) (number, error) {
	text = trim(text)
	if formula, found := strings.CutPrefix(text, `="`); found { // how programs keep Excel from reformatting a value
		text = strings.TrimSuffix(formula, `"`)
	}
	text = strings.TrimSpace(lookalikes.Replace(width.Fold.String(text)))
	if strings.HasSuffix(text, "%") {
		return number{}, errPercent
	}
	mantissa, exponent, hasExponent := strings.Cut(text, "e")
	digits := strings.TrimLeft(mantissa, "+-")
	sign := mantissa[:len(mantissa)-len(digits)]
	var n number
	whole, fraction := digits, ""
	if last := strings.LastIndexAny(digits, ".,"); last >= 0 && strings.IndexByte(digits, digits[last]) == last {
		whole, fraction, n.decimal = digits[:last], digits[last+1:], digits[last]
	}
	if i := strings.IndexAny(whole, "., "); i >= 0 {
		groups := strings.Split(whole, whole[i:i+1])
		if !areThousands(groups) {
			return number{}, errNotNumber
		}
		if n.grouped = whole[i] != ' '; n.grouped {
			n.decimal = '.' + ',' - whole[i]
		}
		whole = strings.Join(groups, "")
	}
	if !isDigits(whole+fraction) || hasExponent && !isDigits(strings.TrimLeft(exponent, "+-")) {
		return number{}, errNotNumber
	}
	plain := sign + whole + "." + fraction
	if hasExponent {
		plain += "e" + exponent
	}
	var err error
	if n.value, err = strconv.ParseFloat(plain, 64); errors.Is(err, strconv.ErrRange) {
		return number{}, errRange
	} else if err != nil {
		return number{}, errNotNumber
	}
	if n.ambiguous = !hasExponent && areThousands([]string{whole, fraction}); n.ambiguous {
		n.thousands, _ = strconv.ParseFloat(sign+whole+fraction, 64) // at most six digits
	}
	return n, nil
}

func isDigits(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}

func areThousands(groups []string) bool {
	for _, group := range groups[1:] {
		if len(group) != 3 {
			return false
		}
	}
	return len(groups[0]) >= 1 && len(groups[0]) <= 3 && groups[0][0] != '0'
}

// evidence is what the unambiguous numbers of a column or a sheet show.
type evidence struct {
	point, comma, grouped bool
}

func (e *evidence) add(n number) {
	if !n.ambiguous {
		e.point, e.comma, e.grouped = e.point || n.decimal == '.', e.comma || n.decimal == ',', e.grouped || n.grouped
	}
}

// shows reports whether a mark, and whether the other one, is used as the decimal mark.
func (e *evidence) shows(mark byte) (same, other bool) {
	if mark == '.' {
		return e.point, e.comma
	}
	return e.comma, e.point
}

// notation settles what the likes of 1,234 mean in one table.
type notation struct {
	declared  string
	separator byte
	sheet     evidence
	columns   []evidence
}

func (t *notation) resolve(n number, column int) (float64, error) {
	inColumn, otherInColumn := t.columns[column].shows(n.decimal)
	inSheet, otherInSheet := t.sheet.shows(n.decimal)
	// Spreadsheets separate by semicolons where the comma is the decimal mark.
	customary := (n.decimal == ',') == (t.separator == ';')
	switch {
	case !n.ambiguous, t.declared == string(n.decimal):
		return n.value, nil
	case t.declared != "", otherInColumn && !inColumn && t.columns[column].grouped:
		return n.thousands, nil
	case n.decimal == '.' && t.separator == ',' && (inColumn || !otherInColumn):
		return n.value, nil
	case otherInColumn:
	case inColumn, !otherInSheet && (inSheet || customary):
		return n.value, nil
	}
	// A fourth decimal would settle it.
	decimal := strings.TrimSuffix(strconv.FormatFloat(n.value, 'f', 4, 64), ".0000")
	return 0, fmt.Errorf(`could mean %s or %s: write it so, or name the decimal mark with --decimal "." or --decimal ","`,
		decimal, cellText(n.thousands))
}
