package remote

import (
	"cmp"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"syscall"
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

// IsUnknown reports whether the error leaves open that the request took effect.
func IsUnknown(err error) bool {
	failure, ok := errors.AsType[*Error](err)
	return ok && failure.Unknown
}

// Status returns the HTTP status behind an error, or 0.
func Status(err error) int {
	if failure, ok := errors.AsType[*Error](err); ok {
		return failure.Status
	}
	return 0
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
