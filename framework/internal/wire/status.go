package wire

import "google.golang.org/grpc/status"

// Plain hides the gRPC code of an error from its text. [status.Code] still finds it.
func Plain(err error) error {
	if s, ok := status.FromError(err); ok && err != nil {
		return statusError{s}
	}
	return err
}

type statusError struct{ status *status.Status }

func (e statusError) Error() string {
	if e.status.Message() == "" {
		return "the call failed without a message (" + e.status.Code().String() + ")"
	}
	return e.status.Message()
}

func (e statusError) GRPCStatus() *status.Status { return e.status }
