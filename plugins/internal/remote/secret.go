package remote

import (
	"encoding/base64"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"unicode"
)

const (
	longestQuote = 300
	// shortestLeak is the length from which a piece of a token is hidden.
	shortestLeak = 8
)

// Secret is a token, and where the user set it.
type Secret struct {
	Token  string
	Source string
}

// NewSecret trims a token, and refuses one that cannot go in a header.
func NewSecret(token, source string) (Secret, error) {
	token = strings.TrimSpace(token)
	if strings.ContainsFunc(token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return Secret{}, fmt.Errorf("the token from %s has a space or a character outside ASCII: copy it again", source)
	}
	return Secret{Token: token, Source: source}, nil
}

// Quote makes a service's words fit for a message: one short line, without the token.
func (s Secret) Quote(words string) string {
	words = strings.Join(strings.FieldsFunc(words, func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsPrint(r) }), " ")
	quote := []rune(s.hide(words))
	if len(quote) > longestQuote {
		return string(quote[:longestQuote]) + "…"
	}
	return string(quote)
}

// HideIn returns an error with the same text, less the token. A solver passes every error through it.
func (s Secret) HideIn(err error) error {
	if err == nil {
		return nil
	}
	if hidden := s.hide(err.Error()); hidden != err.Error() {
		return errors.New(hidden)
	}
	return err
}

// hide replaces the token and all longer pieces of it, since a server may echo it cut short, escaped or in base64.
func (s Secret) hide(text string) string {
	if s.Token == "" {
		return text
	}
	forms := strings.Join([]string{s.Token, url.QueryEscape(s.Token), base64.StdEncoding.EncodeToString([]byte(s.Token))}, "\x00")
	var hidden strings.Builder
	for len(text) > 0 {
		length := 0
		for length < len(text) && strings.Contains(forms, text[:length+1]) {
			length++
		}
		if length >= shortestLeak || strings.HasPrefix(text, s.Token) {
			hidden.WriteString("[token]")
		} else {
			length = 1
			hidden.WriteByte(text[0])
		}
		text = text[length:]
	}
	return hidden.String()
}
