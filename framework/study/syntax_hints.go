package study

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/hashicorp/hcl/v2"
)

// What may stand at the place of a syntax error.
var (
	logicalWord   = regexp.MustCompile(`^(?i:and|or)\b`)
	nextAttribute = regexp.MustCompile(`^,?\s*\w+ *=[^=]`)
	restOfNumber  = regexp.MustCompile(`^[,_]?\d`)
	yamlKey       = regexp.MustCompile(`^\w+ *:`)
)

// reword replaces HCL's hint where the likely cause is known.
func (r *report) reword(problem *hcl.Diagnostic) *hcl.Diagnostic {
	var before, rest string
	if problem.Subject != nil {
		at := min(problem.Subject.Start.Byte, len(r.content))
		before, rest = r.content[:at], r.content[at:]
	}
	first, _ := utf8.DecodeRuneInString(rest)
	last, _ := utf8.DecodeLastRuneInString(strings.TrimRight(before, " "))
	// HCL has read a whole value, and expects the line or the block to end.
	afterValue := slices.Contains([]string{"Missing newline after argument", "Unexpected comma after argument", "Invalid single-argument block definition"}, problem.Summary)
	switch {
	case strings.HasPrefix(strings.TrimSpace(r.content), "{"):
		problem.Detail = `A study file is HCL, not JSON. It starts with a block such as: study "name" { budget = 100 }`
	case slices.Contains([]string{".csv", ".tsv"}, strings.ToLower(filepath.Ext(r.path))):
		problem.Detail = "This is a sheet. The study file comes first, as in: kqa tell study.hcl round1.csv"
	case problem.Summary == "Invalid escape sequence":
		problem.Detail = `A backslash in a string is written \\, also in a pattern. Windows paths work with forward slashes.`
	case first == '^' || strings.HasPrefix(rest, "*"):
		problem.Detail = "A power is written pow(x, 2)."
	case problem.Summary == "Invalid character" && first >= utf8.RuneSelf && !strings.ContainsRune("“”", first):
		problem.Detail = fmt.Sprintf("It is %#U, perhaps pasted from a document. Type it again in plain ASCII.", first)
	case len(rest) > 1 && first == '.' && '0' <= rest[1] && rest[1] <= '9':
		problem.Detail = "A number needs a digit before its point, as in 0.5."
	case afterValue && first == '=':
		problem.Detail = "Comparisons are written ==, <= and >=."
	case afterValue && logicalWord.MatchString(rest):
		problem.Detail = `Write && for "and", and || for "or".`
	case afterValue && nextAttribute.MatchString(rest):
		problem.Detail = "Give each attribute a line of its own, with no comma, and the braces of its block on other lines."
	case afterValue && unicode.IsDigit(last) && restOfNumber.MatchString(rest):
		problem.Detail = "A number has a decimal point and no groups, as in 1500.5."
	case afterValue && unicode.IsDigit(last) && unicode.IsLetter(first):
		problem.Detail = `A number has no unit, a duration goes in quotes, as in "10m", and a product needs its *.`
	case problem.Summary == "Argument or block definition required" && yamlKey.MatchString(rest):
		problem.Detail = `A study file is HCL, not YAML. An attribute is written budget = 100, and a block study "name" { … }.`
	}
	return problem
}
