// Package suggest words the hint for a name that is not known.
package suggest

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/agext/levenshtein"
)

const (
	maxListed  = 24
	maxExcerpt = 60
)

// Closest returns the known name that the given one most likely misspells, or "".
func Closest(name string, known []string) string {
	if len(name) > 4*maxExcerpt {
		return ""
	}
	// Two edits cover a swap of neighbours, but would turn any very short name into any other.
	closest, least := "", min(3, utf8.RuneCountInString(name))
	for _, candidate := range known {
		if max(len(candidate)-len(name), len(name)-len(candidate)) > 2*utf8.UTFMax {
			continue
		}
		if distance := levenshtein.Distance(strings.ToLower(name), strings.ToLower(candidate), nil); distance < least {
			closest, least = candidate, distance
		}
	}
	return closest
}

// Hint asks whether the closest known name was meant, or else lists the known names, which plural describes.
func Hint(name, plural string, known []string) string {
	if closest := Closest(name, known); closest != "" {
		return fmt.Sprintf("Did you mean %q?", closest)
	}
	if len(known) == 0 {
		return fmt.Sprintf("There are no %s.", plural)
	}
	return fmt.Sprintf("The %s are: %s.", plural, List(known))
}

// List joins names with commas, and cuts a long list short.
func List(names []string) string {
	if len(names) > maxListed {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:maxListed], ", "), len(names)-maxListed)
	}
	return strings.Join(names, ", ")
}

// Quote quotes a user's text for a message, and cuts a long one short.
func Quote(text string) string {
	if utf8.RuneCountInString(text) > maxExcerpt {
		return fmt.Sprintf("%.*q…", maxExcerpt, text)
	}
	return fmt.Sprintf("%q", text)
}
