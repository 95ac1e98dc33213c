package results

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// pattern finds a number in text: in its one group or, if it has none, right after the match.
type pattern struct {
	source     string
	expression *regexp.Regexp
}

func compilePattern(source string) (pattern, error) {
	expression, err := regexp.Compile(source)
	switch {
	case err != nil:
		return pattern{}, err
	case source == "":
		return pattern{}, errors.New("the pattern is empty")
	case expression.NumSubexp() > 1:
		return pattern{}, errors.New("the pattern has several groups: keep the one around the number, and write the others as (?:...)")
	}
	expression, err = regexp.Compile("(?m)" + source)
	return pattern{source, expression}, err
}

// find reads the last match, since programs print their final value last.
func (p pattern) find(text, decimalMark string) (float64, error) {
	matches := p.expression.FindAllStringSubmatchIndex(text, -1)
	if matches == nil {
		return 0, fmt.Errorf("nothing matches the pattern %s", quote(p.source))
	}
	match := matches[len(matches)-1]
	if p.expression.NumSubexp() == 0 {
		return parseNumber(wordAt(text[match[1]:], decimalMark), decimalMark)
	}
	if match[2] < 0 {
		return 0, fmt.Errorf("the group of the pattern took no part of %s", quote(text[match[0]:match[1]]))
	}
	return parseNumber(p.wholeNumber(text, match, decimalMark), decimalMark)
}

var (
	firstWord        = regexp.MustCompile(`^[ \t]*(?:[:=][ \t]*)?([^ \t\n;]*)`)
	firstGroupedWord = regexp.MustCompile(`^[ \t]*(?:[:=][ \t]*)?([+-]?\d{1,3}(?: \d{3}\b)+[^ \t\n;]*)`)

	numberStart = regexp.MustCompile(`[-−]?(?:0[xX])?(?:\d*\.?\d+\.?[eEdDqQ][+-]?\d*|[\d.]*\d\.?|\.)?$`)
	numberEnd   = regexp.MustCompile(`^(?:\d|\.\d|\.?[eEdDqQpP][+-]?\d|[xX][[:xdigit:]]|\.?#[A-Z]+)*`)
	// What can be the rest of a number, but can also be the next field of the line.
	doubtfulStart = regexp.MustCompile(`(?:^|[^\d.,])([-−]?(?:\d{1,3}(?:\.\d{3})+,|(?:\d+[,'’\x{A0}\x{202F}])+))$`)
	doubtfulEnd   = regexp.MustCompile(`^(?:[,'’\x{A0}\x{202F}]\d+)+(?:\.\d+)?(?:[eE][+-]?\d+)?`)
	bareExponent  = regexp.MustCompile(`^([+-]\d{3})(?:[^\d.]|$)`)
	// Accounting formats put the sign last.
	trailingMinus = regexp.MustCompile(`^-(?:[\s,;"]|$)`)
)

func wordAt(text, decimalMark string) string {
	word := firstWord.FindStringSubmatch(text)
	if grouped := firstGroupedWord.FindStringSubmatch(text); grouped != nil && decimalMark != "" {
		word = grouped
	}
	return strings.TrimSuffix(word[1], ",")
}

// wholeNumber widens a group that cuts a number: ([-0-9.]+) takes -7.5 out of -7.5e-05, and .*(\d+) takes 3 out of -123.
func (p pattern) wholeNumber(text string, match []int, decimalMark string) string {
	start, end := match[2], match[3]
	if start == end {
		return ""
	}
	const longestNumber = 400
	if strings.ContainsRune("0123456789.+-", rune(text[start])) {
		before := numberStart.FindString(text[max(start-longestNumber, 0):start])
		switch signed := text[start] == '+' || text[start] == '-'; {
		case signed && strings.TrimRight(before, "eEdDqQ") == before:
			// A sign starts a number, unless it is an exponent's.
		case before == "-" && strings.Contains(p.source, "-("):
			// The pattern spells out the dash as a separator.
		case before == "." && start > 1 && text[start-2] == '.':
			// A row of dots leads up to the number.
		default:
			start -= len(before)
		}
		// A pattern that mentions commas knows them as separators of fields.
		if groups := doubtfulStart.FindStringSubmatch(text[max(start-longestNumber, 0):start]); groups != nil && !strings.Contains(p.source, ",") {
			start -= len(groups[1])
		}
	}
	if strings.ContainsRune("eEdDqQ", rune(text[end-1])) && end-start > 1 && numberEnd.FindString(text[end-1:]) != "" {
		end--
	}
	end += len(numberEnd.FindString(text[end:]))
	if end >= match[1] {
		// The pattern says nothing of what follows. After a decimal point, a comma can only start another field.
		hasPoint := strings.Contains(text[start:end], ".")
		exponent := bareExponent.FindStringSubmatch(text[end:])
		switch {
		case exponent != nil && hasPoint:
			end += len(exponent[1])
		case decimalMark != "" && firstGroupedWord.MatchString(text[start:]):
			return wordAt(text[start:], decimalMark)
		case !hasPoint || decimalMark == ",":
			end += len(doubtfulEnd.FindString(text[end:]))
		}
		if trailingMinus.MatchString(text[end:]) {
			end++
		}
	}
	return text[start:end]
}
