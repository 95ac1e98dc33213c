package results

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var jsonToken = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|[^\s"{}\[\]:,]+`)

// decodeJSON reads a JSON document with its numbers as text. That admits what programs print in place
// of JSON's numbers, such as NaN, .5 and 1.0D+00.
func decodeJSON(text string) (any, error) {
	quoted := jsonToken.ReplaceAllStringFunc(text, func(token string) string {
		if token[0] == '"' || token == "true" || token == "false" || token == "null" {
			return token
		}
		return strconv.Quote(token)
	})
	var document any
	if err := json.Unmarshal([]byte(quoted), &document); err != nil {
		return nil, fmt.Errorf("%s is not valid JSON: %w", quote(text), err)
	}
	return document, nil
}

func jsonNumber(value any, decimalMark string) (float64, error) {
	switch value := value.(type) {
	case string:
		// JSON's own numbers have a point, whatever the program's locale.
		if number, err := parseNumber(value, ""); err == nil {
			return number, nil
		}
		return parseNumber(value, decimalMark)
	case bool:
		if value {
			return 1, nil
		}
		return 0, nil
	case nil:
		return 0, errors.New("null is not a number")
	default:
		return 0, errors.New("a list or an object is not a number: choose a member of it in result_keys")
	}
}

// lookUp follows a path such as runs[0].loss. A negative index counts from the end.
func lookUp(value any, path string) (any, error) {
	for path != "" {
		step, rest := path, ""
		if i := strings.IndexAny(path[1:], ".["); i >= 0 {
			step, rest = path[:i+1], strings.TrimPrefix(path[i+1:], ".")
		}
		switch container := value.(type) {
		case map[string]any:
			if member, found := container[path]; found {
				return member, nil
			}
			member, found := container[step]
			if !found {
				keys := strings.Join(slices.Sorted(maps.Keys(container)), ", ")
				return nil, fmt.Errorf("there is no key %q among %s", step, quote(keys))
			}
			value = member
		case []any:
			index, err := strconv.Atoi(strings.Trim(step, "[]"))
			if err != nil || index >= len(container) || index < -len(container) {
				return nil, fmt.Errorf("a list of %d has no member %s", len(container), step)
			}
			value = container[(index+len(container))%len(container)]
		default:
			return nil, fmt.Errorf("a single value has no member %s", step)
		}
		path = rest
	}
	return value, nil
}
