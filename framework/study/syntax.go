package study

import (
	"unicode/utf8"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"

	"github.com/kernel-qa/kqa/framework/study/internal/expr"
	"github.com/kernel-qa/kqa/framework/text"
)

const (
	maxFileSize = 2 << 20
	// maxNesting keeps HCL's parser, which has no limit of its own, from overflowing the stack.
	maxNesting = 100
	// maxStringPieces bounds the lines and escapes of one string, which HCL joins in quadratic time.
	maxStringPieces = 5000
)

// parse decodes a file into the report, and returns its syntax tree, or nil after a mistake.
func (r *report) parse(content []byte) *hclsyntax.Body {
	if len(content) > maxFileSize {
		r.addf(nowhere, "Give a variable a count instead of declaring many alike, and keep data in the evaluator.",
			"the file is larger than %d MiB, the limit on file size", maxFileSize>>20)
		return nil
	}
	decoded, guessed, err := text.Decode(content)
	if err != nil {
		r.addf(nowhere, "Give the path of a study file, such as study.hcl.", "%v", err)
		return nil
	}
	r.content = text.UnixLines(decoded)
	source := []byte(r.content + "\n") // a heredoc or a comment may end the file
	tokens, problems := hclsyntax.LexConfig(source, r.path, hcl.InitialPos)
	if guessed {
		problems = append(checkUnambiguous(tokens), problems...)
	}
	if problems = append(checkLimits(tokens), problems...); !problems.HasErrors() {
		var file *hcl.File
		if file, problems = hclsyntax.ParseConfig(source, r.path, hcl.InitialPos); !problems.HasErrors() {
			body, _ := file.Body.(*hclsyntax.Body)
			return body
		}
	}
	// What follows a syntax error is mostly its echo.
	r.add(nowhere, "", r.reword(problems[0]))
	return nil
}

// checkUnambiguous lets a file in an unknown code page pass if only its comments depend on which one it is.
func checkUnambiguous(tokens hclsyntax.Tokens) hcl.Diagnostics {
	for _, token := range tokens {
		if token.Type != hclsyntax.TokenComment && utf8.RuneCount(token.Bytes) < len(token.Bytes) {
			return hcl.Diagnostics{mistake(token.Range, "Save the file as UTF-8.", "the file's encoding is not Unicode, so this text could be misread")}
		}
	}
	return nil
}

// level is one open bracket, string or interpolation.
type level struct {
	// chained counts what makes the parser recurse without a bracket: conditionals, splats and template directives.
	chained int
	pieces  int
}

// checkLimits finds what the parser must not be given.
func checkLimits(tokens hclsyntax.Tokens) hcl.Diagnostics {
	levels := []level{{}}
	var chained, signs int
	var previous hclsyntax.Token
	for _, token := range tokens {
		top := &levels[len(levels)-1]
		chain := func(l *level, change int) { l.chained, chained = l.chained+change, chained+change }
		switch token.Type {
		case hclsyntax.TokenOBrace, hclsyntax.TokenOBrack, hclsyntax.TokenOParen, hclsyntax.TokenOQuote, hclsyntax.TokenOHeredoc,
			hclsyntax.TokenTemplateInterp, hclsyntax.TokenTemplateControl:
			levels = append(levels, level{})
			chain(&levels[len(levels)-1], signs)
		case hclsyntax.TokenCBrace, hclsyntax.TokenCBrack, hclsyntax.TokenCParen, hclsyntax.TokenCQuote, hclsyntax.TokenCHeredoc,
			hclsyntax.TokenTemplateSeqEnd:
			if len(levels) > 1 {
				chain(top, -top.chained)
				levels = levels[:len(levels)-1]
			}
			if previous.Type == hclsyntax.TokenStar {
				chain(&levels[len(levels)-1], 1)
			}
		case hclsyntax.TokenQuestion:
			chain(top, 1)
		case hclsyntax.TokenComma, hclsyntax.TokenEqual:
			chain(top, -top.chained)
		case hclsyntax.TokenIdent:
			if previous.Type == hclsyntax.TokenTemplateControl {
				template := &levels[len(levels)-2]
				chain(template, max(-template.chained, map[string]int{"if": 1, "for": 1, "endif": -1, "endfor": -1}[string(token.Bytes)]))
			}
		case hclsyntax.TokenQuotedLit, hclsyntax.TokenStringLit:
			top.pieces++
		case hclsyntax.TokenNewline, hclsyntax.TokenComment:
			continue
		}
		if signs++; token.Type != hclsyntax.TokenMinus && token.Type != hclsyntax.TokenBang {
			signs = 0
		}
		if problem := checkToken(token, len(levels)-1+chained+signs, top.pieces); problem != nil {
			return hcl.Diagnostics{problem}
		}
		previous = token
	}
	return nil
}

func checkToken(token hclsyntax.Token, nesting, pieces int) *hcl.Diagnostic {
	switch {
	case nesting > maxNesting:
		return mistake(token.Range, "Check that each bracket is closed. A long chain of conditionals can be a map lookup.",
			"this is nested more than %d deep, the limit on nesting", maxNesting)
	case pieces > maxStringPieces:
		return mistake(token.Range, "Keep long text in a file of its own.", "this string has more than %d lines and escapes, the limit on a string", maxStringPieces)
	case token.Type == hclsyntax.TokenNumberLit && len(token.Bytes) > expr.MaxNumberLength:
		return mistake(token.Range, "Use an exponent, as in 1e-6.", "this number has more than %d characters, the limit on a number", expr.MaxNumberLength)
	default:
		return nil
	}
}

// parseExpression parses text from the command line, within the limits of a file.
func parseExpression(source string) (hclsyntax.Expression, error) {
	const name = ""
	tokens, problems := hclsyntax.LexExpression([]byte(source), name, hcl.InitialPos)
	if problems = append(problems, checkLimits(tokens)...); problems.HasErrors() {
		return nil, problems[0]
	}
	expression, problems := hclsyntax.ParseExpression([]byte(source), name, hcl.InitialPos)
	if problems.HasErrors() {
		return nil, problems[0]
	}
	return expression, nil
}
