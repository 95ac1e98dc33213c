package study

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/hashicorp/hcl/v2"
)

const (
	maxShownMistakes = 10
	// excerptReach is how many bytes of a long line are shown on each side of a mistake's start.
	excerptReach = 100
)

// Error is one or more mistakes in a study file or its overrides.
// Its text has the file, line, excerpt and hint of each, ready to print.
type Error struct {
	text  string
	cause error
}

func (e *Error) Error() string { return e.text }

// Unwrap returns the error that was given to [Block.Blame] or [Study.Blame], if any.
func (e *Error) Unwrap() error { return e.cause }

// report collects the mistakes in one file.
type report struct {
	path, content string
	mistakes      hcl.Diagnostics
}

// nowhere is the place of a mistake on the command line, or in the file as a whole.
var nowhere hcl.Range

func mistake(where hcl.Range, hint, format string, args ...any) *hcl.Diagnostic {
	return &hcl.Diagnostic{Severity: hcl.DiagError, Subject: &where, Summary: fmt.Sprintf(format, args...), Detail: hint}
}

func (r *report) addf(where hcl.Range, hint, format string, args ...any) {
	r.mistakes = append(r.mistakes, mistake(where, hint, format, args...))
}

// add records an error at its own place if it has one, and otherwise at the given one.
func (r *report) add(where hcl.Range, prefix string, err error) {
	diagnostic, ok := errors.AsType[*hcl.Diagnostic](err)
	if !ok {
		diagnostic = &hcl.Diagnostic{Summary: err.Error()}
	}
	if diagnostic.Subject != nil && diagnostic.Subject.Filename == r.path {
		where = *diagnostic.Subject
	}
	r.addf(where, diagnostic.Detail, "%s%s", prefix, diagnostic.Summary)
}

// full reports whether more mistakes would not be shown, so that looking for them is wasted.
func (r *report) full() bool { return len(r.mistakes) > maxShownMistakes }

func (r *report) failed() bool { return len(r.mistakes) > 0 }

func (r *report) asError() *Error {
	slices.SortStableFunc(r.mistakes, func(a, b *hcl.Diagnostic) int { return cmp.Compare(a.Subject.Start.Byte, b.Subject.Start.Byte) })
	var paragraphs []string
	for _, diagnostic := range r.mistakes[:min(len(r.mistakes), maxShownMistakes)] {
		paragraphs = append(paragraphs, r.describe(diagnostic))
	}
	if r.full() {
		paragraphs = append(paragraphs, "There are more mistakes than these.")
	}
	return &Error{text: strings.Join(paragraphs, "\n\n")}
}

func (r *report) causedBy(cause error) *Error {
	placed := r.asError()
	placed.cause = cause
	return placed
}

func (r *report) describe(diagnostic *hcl.Diagnostic) string {
	text := fmt.Sprintf("%s: %s", r.path, diagnostic.Summary)
	if start := diagnostic.Subject.Start; start.Line > 0 {
		text = fmt.Sprintf("%s:%d:%d: %s\n%s", r.path, start.Line, start.Column, diagnostic.Summary, r.excerpt(*diagnostic.Subject))
	}
	if diagnostic.Detail != "" {
		text += "\n" + diagnostic.Detail
	}
	return text
}

// credential matches the value of an attribute whose name suggests a secret, known to a plugin or not.
var credential = regexp.MustCompile(`(?i)(?:token|secret|password|api_?key)"?\s*[=:]\s*("[^"]*"?|\S+)`)

// excerpt shows the first line of a range, and underlines the range.
func (r *report) excerpt(where hcl.Range) string {
	start := min(where.Start.Byte, len(r.content))
	lineStart := strings.LastIndexByte(r.content[:start], '\n') + 1
	line, _, _ := strings.Cut(r.content[lineStart:], "\n")
	masked := []byte(line)
	for _, match := range credential.FindAllStringSubmatchIndex(line, -1) {
		mask(masked[match[2]:match[3]])
	}
	start -= lineStart
	from, to := max(0, start-excerptReach), min(len(line), start+excerptReach)
	end := max(start, min(where.End.Byte-lineStart, to))
	before, marked := printable(masked[from:start]), printable(masked[start:end])
	return fmt.Sprintf("%5d | %s%s%s\n      | %s%s", where.Start.Line, before, marked, printable(masked[end:to]),
		strings.Repeat(" ", utf8.RuneCountInString(before)), strings.Repeat("^", max(1, utf8.RuneCountInString(marked))))
}

func mask(secret []byte) {
	for i, b := range secret {
		if b != '\n' {
			secret[i] = '*'
		}
	}
}

func printable(text []byte) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, strings.ToValidUTF8(string(text), ""))
}
