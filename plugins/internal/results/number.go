package results

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

var (
	// Fortran marks the exponent with D or Q, and drops the letter when the exponent has three digits: 0.1234-105.
	decimalNumber = regexp.MustCompile(`^([+-]?(?:\d+\.?\d*|\.\d+))(?:[eEdDqQ]([+-]?\d+))?$|^([+-]?\d*\.\d+)([+-]\d{3})$`)
	hexNumber     = regexp.MustCompile(`^[+-]?0[xX][[:xdigit:]]*\.?[[:xdigit:]]*[pP][+-]?\d+$`)
	notANumber    = regexp.MustCompile(`(?i)^[+-]?(?:nan[qs]?(?:\(\w*\))?|1\.#(?:ind|[qs]nan)0*)$`)
	infinity      = regexp.MustCompile(`(?i)^[+-]?(?:inf|infinity|∞|1\.#inf0*)$`)

	// The whole part of a number with its thousands separated, by decimal mark.
	groupedDigits = map[string]*regexp.Regexp{
		".": regexp.MustCompile(`^([+-]?[1-9]\d{0,2}(?:[,'’ \x{A0}\x{202F}]\d{3})+)(\..*)?$`),
		",": regexp.MustCompile(`^([+-]?[1-9]\d{0,2}(?:[.'’ \x{A0}\x{202F}]\d{3})+)(,.*)?$`),
	}
	separators = regexp.MustCompile(`[^\d+-]`)
)

// parseNumber reads all of text as one number. With no decimal mark declared, the mark is a point and digits
// are not grouped: "1,234" could then be 1234, 1.234 or two numbers, so it is refused.
func parseNumber(text, decimalMark string) (float64, error) {
	plain := strings.ReplaceAll(strings.TrimSpace(text), "−", "-")
	if len(plain) > 2 && plain[0] == '"' && plain[len(plain)-1] == '"' {
		plain = strings.TrimSpace(plain[1 : len(plain)-1])
	}
	switch {
	case notANumber.MatchString(plain):
		return math.NaN(), nil
	case infinity.MatchString(plain) && plain[0] == '-':
		return math.Inf(-1), nil
	case infinity.MatchString(plain):
		return math.Inf(1), nil
	}
	if decimalMark != "" {
		if parts := groupedDigits[decimalMark].FindStringSubmatch(plain); parts != nil {
			plain = separators.ReplaceAllString(parts[1], "") + parts[2]
		}
	}
	if decimalMark == "," {
		if strings.Contains(plain, ".") {
			return 0, fmt.Errorf(`%s has a decimal point, but decimal_mark is ","`, quote(text))
		}
		plain = strings.Replace(plain, ",", ".", 1)
	}
	if parts := decimalNumber.FindStringSubmatch(plain); parts != nil {
		plain = parts[1] + parts[3]
		if exponent := parts[2] + parts[4]; exponent != "" {
			plain += "e" + exponent
		}
	} else if !hexNumber.MatchString(plain) {
		return 0, fmt.Errorf("%s is not a number%s", quote(text), hint(plain, decimalMark))
	}
	number, err := strconv.ParseFloat(plain, 64)
	if errors.Is(err, strconv.ErrRange) {
		return 0, fmt.Errorf("%s is too large for a 64-bit number", quote(text))
	} else if err != nil {
		return 0, fmt.Errorf("%s is not a number", quote(text))
	}
	return number, nil
}

var digitsWithComma = regexp.MustCompile(`^[+-]?[\d.,' ]*\d,\d[\d.,eE+-]*$`)

func hint(text, decimalMark string) string {
	switch {
	case text != "" && strings.Trim(text, "*#") == "":
		return ": the value did not fit the width of its field"
	case strings.HasSuffix(text, "%"):
		return `: to read the figure before the percent sign, use a pattern such as "(\\S+)%"`
	case decimalMark == "" && digitsWithComma.MatchString(text):
		return `: set decimal_mark = "," if the comma is the decimal mark, or "." if it separates thousands`
	}
	return ""
}

// quote shows a program's text in a message, cut to a readable length.
func quote(text string) string {
	const shown = 200
	if text = strings.TrimSpace(text); len(text) > shown {
		text = strings.ToValidUTF8(text[:shown], "") + "…"
	}
	if strconv.CanBackquote(text) && strings.Contains(text, `"`) {
		return "`" + text + "`"
	}
	return strconv.Quote(text)
}
