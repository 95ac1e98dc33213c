package grpc

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/kernel-qa/kqa/framework/plugin"
)

// explain words the outcome of a call that reached a server.
func explain(err error, server string) error {
	if err == nil {
		return nil
	}
	if failure, ok := errors.AsType[*plugin.Failure](err); ok {
		failure.Message += " (on " + server + ")"
		return failure
	}
	// Unless the evaluator itself answered, the point is not to blame.
	failure := &plugin.Failure{Transient: true}
	switch status.Code(err) {
	case codes.Unauthenticated, codes.PermissionDenied:
		failure.Message = fmt.Sprintf("%s refused the token: set %s, or token_file, to the server's", server, tokenVariable)
	case codes.Unimplemented:
		failure.Message = server + " is a gRPC server, but not an evaluator for kqa"
	case codes.Unavailable, codes.Canceled:
		failure.Message = fmt.Sprintf("lost the connection to %s: %s", server, cause(err))
	case codes.DeadlineExceeded:
		failure.Message, failure.Transient = "timed out on "+server, false
	default:
		failure.Message, failure.Transient = fmt.Sprintf("%s (on %s)", cause(err), server), false
	}
	return failure
}

var transportWording = regexp.MustCompile(`^.*(?:connection error: desc = "|rpc error: code = \w+ desc = )(?:transport: )?(?:Error while dialing: )?|"$`)

// cause strips gRPC's wrapping from an error.
func cause(err error) string {
	if !strings.Contains(err.Error(), " desc = ") {
		return err.Error()
	}
	return strings.ReplaceAll(transportWording.ReplaceAllString(err.Error(), ""), `\"`, `"`)
}

// handshakeHint says how to mend a connection that waiting will not mend. gRPC keeps only the text of these errors.
func handshakeHint(err error) string {
	switch text := err.Error(); {
	case strings.Contains(text, "x509:"):
		return "; tls_ca must be the authority that signed the server's certificate, and the address or tls_server_name must be in it"
	case strings.Contains(text, "remote error: tls:"):
		return "; the server wants tls_cert and tls_key, signed by the authority of its --tls-client-ca"
	case strings.Contains(text, "does not look like a TLS handshake"):
		return "; the server runs without TLS"
	default:
		return ""
	}
}

// hangUpHint is for a server that takes the connection and drops it, which is all that some show of a failed handshake.
func hangUpHint(err error) string {
	for _, symptom := range []string{"server preface", "handshake failed", "broken pipe", "connection reset", "use of closed"} {
		if strings.Contains(err.Error(), symptom) {
			return "; if the server uses TLS, set tls_ca, and tls_cert with tls_key if it has --tls-client-ca"
		}
	}
	return ""
}
