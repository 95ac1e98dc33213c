package expr

import (
	"encoding/json"
	"fmt"
	"regexp"
	"strings"

	"github.com/zclconf/go-cty/cty"
)

// verb matches a directive of format. Widths have two digits, so that one directive cannot fill the memory.
var verb = regexp.MustCompile(`%(?:%|[-+ 0]{0,4}\d{0,2}(?:\.\d{1,2})?[sqvdefg])?`)

func format(e *Evaluator, args []cty.Value) (cty.Value, error) {
	pattern, err := String(args[0])
	args = args[1:]
	formatted := verb.ReplaceAllStringFunc(pattern, func(directive string) (text string) {
		switch {
		case err != nil:
		case directive == "%%":
			text, err = "%", e.spend(1)
		case directive == "%":
			err = fail("The verbs are %s, %q, %v, %d, %e, %f and %g, and %% is a percent sign.", "unknown verb, or a width above 99, the limit")
		case len(args) == 0:
			err = fail("", "no value is left for %s", directive)
		default:
			if text, err = formatOne(directive, args[0]); err == nil {
				err = e.spend(bytesPerStep + len(text)/bytesPerStep)
			}
			args = args[1:]
		}
		return text
	})
	if err == nil && len(args) > 0 {
		err = fail("", "there are more values than verbs")
	}
	return cty.StringVal(formatted), err
}

func formatOne(directive string, value cty.Value) (string, error) {
	var native any
	var err error
	switch directive[len(directive)-1] {
	case 'd':
		native, err = Whole(value)
	case 'e', 'f', 'g':
		native, err = Float(value)
	default:
		native, err = String(value)
	}
	return fmt.Sprintf(directive, native), err
}

func joinList(e *Evaluator, args []cty.Value) (cty.Value, error) {
	separator, err := String(args[0])
	if err != nil {
		return cty.NilVal, err
	}
	parts, err := List(args[1])
	if err != nil {
		return cty.NilVal, err
	}
	return e.join(separator, parts)
}

func split(e *Evaluator, args []cty.Value) (cty.Value, error) {
	texts, err := each(args, String)
	if err == nil {
		err = e.spend(strings.Count(texts[1], texts[0]))
	}
	if err != nil {
		return cty.NilVal, err
	}
	var parts []cty.Value
	for part := range strings.SplitSeq(texts[1], texts[0]) {
		parts = append(parts, cty.StringVal(part))
	}
	return cty.TupleVal(parts), nil
}

func encodeJSON(_ *Evaluator, args []cty.Value) (cty.Value, error) {
	native, err := Native(args[0])
	if err != nil {
		return cty.NilVal, err
	}
	encoded, err := json.Marshal(native)
	return cty.StringVal(string(encoded)), err
}
