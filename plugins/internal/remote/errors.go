package remote

import (
	"cmp"
	"crypto/tls"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"syscall"
	"unicode"
)

const (
	longestQuote = 300
	// shortestLeak is the length from which a piece of a token is hidden.
	shortestLeak = 8
)

// Error is a request that failed. Its text is free of the token.
type Error struct {
	// Status is the HTTP status, or 0 after a network fault.
	Status int
	// Unknown means that the request may have taken effect.
	Unknown bool

	message  string
	passing  bool
	attempts int
	response *http.Response
}

func (e *Error) Error() string {
	if e.attempts > 1 {
		return fmt.Sprintf("%s (tried %d times)", e.message, e.attempts)
	}
	return e.message
}

func (c *Client) networkError(err error, connected bool) *Error {
	var wrapped *url.Error
	if errors.As(err, &wrapped) {
		err = wrapped.Err
	}
	failure := &Error{Unknown: connected, passing: true}
	var untrusted *tls.CertificateVerificationError
	switch cause := c.Secret.Quote(err.Error()); {
	case errors.As(err, &untrusted):
		failure.passing = false
		failure.message = fmt.Sprintf("%s is not trusted (%s): if your network has its own certificate authority, set ca_file", c.Endpoint.Host, cause)
	case !connected:
		failure.message = fmt.Sprintf("cannot reach %s: %s", c.Endpoint.Host, cause)
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, syscall.ECONNRESET):
		failure.message = fmt.Sprintf("the connection to %s was cut", c.Endpoint.Host)
	default:
		failure.message = fmt.Sprintf("request to %s: %s", c.Endpoint.Host, cause)
	}
	return failure
}

func (c *Client) statusError(response *http.Response, body []byte) *Error {
	status := response.StatusCode
	failure := &Error{
		Status:   status,
		Unknown:  status >= http.StatusInternalServerError && status != http.StatusServiceUnavailable,
		passing:  status >= http.StatusInternalServerError || status == http.StatusTooManyRequests,
		response: response,
		message:  strings.TrimSpace(fmt.Sprintf("%s answered %d %s", c.Endpoint.Host, status, http.StatusText(status))),
	}
	if target, err := response.Location(); err == nil && status < http.StatusBadRequest {
		failure.message += fmt.Sprintf(": the token does not follow a redirect to %s; if you trust it, make it the endpoint",
			c.Secret.Quote(target.Scheme+"://"+target.Host))
		return failure
	}
	if words := c.Secret.Quote(explanation(body)); words != "" {
		failure.message += ": " + words
	}
	if status == http.StatusUnauthorized || status == http.StatusForbidden {
		failure.message = fmt.Sprintf("the token from %s was refused: %s", c.Secret.Source, failure.message)
	}
	return failure
}

// Refusal is the error for a status that a service reports inside a successful reply.
func (c *Client) Refusal(status int, words string) error {
	return c.statusError(&http.Response{StatusCode: status}, []byte(words))
}

// explanation finds the message in any of the services' error bodies.
func explanation(body []byte) string {
	var fields struct {
		Error    string `json:"error"`
		ErrorMsg string `json:"error_msg"`
		Message  string `json:"message"`
	}
	_ = json.Unmarshal(body, &fields) // Any other body is quoted as it is.
	return cmp.Or(fields.Error, fields.ErrorMsg, fields.Message, string(body[:min(len(body), 8*longestQuote)]))
}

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
