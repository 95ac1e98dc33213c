package dwave

import (
	"cmp"
	"reflect"
	"regexp"
	"slices"
	"strings"
)

// filter is one of Ocean's feature filters, such as "topology__type" or "num_qubits__gt", with its value.
type filter struct {
	path     []string
	operator func(have, want any) bool
	want     any
}

var operators = map[string]func(have, want any) bool{
	"eq":         reflect.DeepEqual,
	"lt":         ordered(-1),
	"lte":        ordered(-1, 0),
	"gt":         ordered(1),
	"gte":        ordered(1, 0),
	"available":  func(have, want any) bool { return (have != nil) == (want == true) },
	"regex":      matchesWhole,
	"contains":   contains,
	"in":         func(have, want any) bool { return contains(want, have) },
	"issuperset": containsAll,
	"issubset":   func(have, want any) bool { return containsAll(want, have) },
	"covers":     covers,
	"within":     func(have, want any) bool { return covers(want, have) },
}

func newFilter(key string, want any) filter {
	path := strings.Split(key, "__")
	if operator := operators[path[len(path)-1]]; operator != nil && len(path) > 1 {
		return filter{path[:len(path)-1], operator, want}
	}
	return filter{path, nil, want}
}

// passes looks among the job parameters first, where a filter without an operator asks whether one is available.
func (f filter) passes(features map[string]any) bool {
	have, operator := lookUp(features["parameters"], f.path), operators["available"]
	if have == nil {
		have, operator = lookUp(features, f.path), operators["eq"]
	}
	if f.operator != nil {
		operator = f.operator
	}
	return operator(have, f.want)
}

func lookUp(value any, path []string) any {
	for _, key := range path {
		object, _ := value.(map[string]any)
		value = object[key]
	}
	return value
}

func ordered(outcomes ...int) func(have, want any) bool {
	return func(have, want any) bool {
		switch left := have.(type) {
		case float64:
			right, ok := want.(float64)
			return ok && slices.Contains(outcomes, cmp.Compare(left, right))
		case string:
			right, ok := want.(string)
			return ok && slices.Contains(outcomes, cmp.Compare(left, right))
		}
		return false
	}
}

func matchesWhole(have, want any) bool {
	text, _ := have.(string)
	pattern, _ := want.(string)
	matched, _ := regexp.MatchString("^"+pattern+"$", text)
	return matched
}

func contains(whole, part any) bool {
	if text, ok := whole.(string); ok {
		piece, ok := part.(string)
		return ok && strings.Contains(text, piece)
	}
	items, _ := whole.([]any)
	return slices.ContainsFunc(items, func(item any) bool { return reflect.DeepEqual(item, part) })
}

func containsAll(whole, parts any) bool {
	items, ok := parts.([]any)
	return ok && !slices.ContainsFunc(items, func(item any) bool { return !contains(whole, item) })
}

// covers reports whether a range holds a number or another range.
func covers(outer, inner any) bool {
	bounds, _ := outer.([]any)
	values, isRange := inner.([]any)
	if !isRange {
		values = []any{inner}
	}
	atMost := ordered(-1, 0)
	return len(bounds) == 2 && !slices.ContainsFunc(values, func(v any) bool { return !atMost(bounds[0], v) || !atMost(v, bounds[1]) })
}
