package grpc_test

import (
	"context"
	"errors"
	"io"
	"net"
	"strings"
	"sync"
	"testing"
	"time"

	gogrpc "google.golang.org/grpc"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"

	"github.com/kernel-qa/kqa/framework/plugin"
	kqav1 "github.com/kernel-qa/kqa/framework/proto/kqa/v1"
	"github.com/kernel-qa/kqa/plugins/evaluators/grpc"
)

// Credentials and lost servers are tested in cmd/kqa, against the real servers of all three languages.

// server answers every trial with its own number.
type server struct {
	kqav1.UnimplementedEvaluatorServiceServer
	number float64
}

func (s server) Evaluate(context.Context, *kqav1.EvaluateRequest) (*kqav1.EvaluateResponse, error) {
	return &kqav1.EvaluateResponse{Outcome: &kqav1.EvaluateResponse_Success{Success: &kqav1.Success{Value: &s.number}}}, nil
}

func serve(t *testing.T, address string, number float64, state grpc_health_v1.HealthCheckResponse_ServingStatus) (listening string, stop func()) {
	t.Helper()
	listener, err := net.Listen("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	running, checks := gogrpc.NewServer(), health.NewServer()
	checks.SetServingStatus("", state)
	grpc_health_v1.RegisterHealthServer(running, checks)
	kqav1.RegisterEvaluatorServiceServer(running, server{number: number})
	go func() { _ = running.Serve(listener) }()
	t.Cleanup(running.Stop)
	return listener.Addr().String(), running.Stop
}

func connect(t *testing.T, options plugin.Options) (plugin.Evaluator, error) {
	evaluator := grpc.New()
	t.Cleanup(func() { _ = evaluator.(io.Closer).Close() })
	return evaluator, evaluator.Configure(t.Context(), plugin.Config{Options: evaluator.Describe().WithDefaults(options), Directory: t.TempDir()})
}

func TestAnUnhealthyServerGetsNoTrials(t *testing.T) {
	healthy, _ := serve(t, "127.0.0.1:0", 1, grpc_health_v1.HealthCheckResponse_SERVING)
	draining, _ := serve(t, "127.0.0.1:0", 2, grpc_health_v1.HealthCheckResponse_NOT_SERVING)
	evaluator, err := connect(t, plugin.Options{"addresses": []string{draining, healthy}})
	if err != nil {
		t.Fatal(err)
	}
	var trials sync.WaitGroup
	for range 50 {
		trials.Go(func() {
			if got, err := evaluator.Evaluate(t.Context(), plugin.Trial{}); err != nil || got.Results[plugin.SoleObjective] != 1 {
				t.Errorf("got %v, %v", got, err)
			}
		})
	}
	trials.Wait()
}

func TestTrialsWaitForAServerToComeBack(t *testing.T) {
	address, stop := serve(t, "127.0.0.1:0", 1, grpc_health_v1.HealthCheckResponse_SERVING)
	patient, _ := connect(t, plugin.Options{"addresses": []string{address}})
	hasty, _ := connect(t, plugin.Options{"addresses": []string{address}, "reconnect_timeout": 200 * time.Millisecond})
	if _, err := patient.Evaluate(t.Context(), plugin.Trial{}); err != nil {
		t.Fatal(err)
	}
	stop()
	var waiting sync.WaitGroup
	defer waiting.Wait()
	waiting.Go(func() {
		got, err := patient.Evaluate(t.Context(), plugin.Trial{})
		if err != nil && strings.HasPrefix(err.Error(), "lost the connection") {
			got, err = patient.Evaluate(t.Context(), plugin.Trial{}) // It had not yet noticed the stop.
		}
		if err != nil || got.Results[plugin.SoleObjective] != 2 {
			t.Errorf("got %v, %v", got, err)
		}
	})
	_, err := hasty.Evaluate(t.Context(), plugin.Trial{})
	failure, failed := errors.AsType[*plugin.Failure](err)
	if !failed || !failure.Transient || !strings.HasPrefix(failure.Message, "cannot reach "+address+": dial tcp") {
		t.Errorf("got %#v", err)
	}
	serve(t, address, 2, grpc_health_v1.HealthCheckResponse_SERVING)
}

func TestMistakesAreBlamedOnTheirOption(t *testing.T) {
	for want, options := range map[string]plugin.Options{
		"addresses: needs at least one":            {"addresses": []string{}},
		`addresses: "localhost" is not host:port`:  {"addresses": []string{"localhost"}},
		`addresses: "http://localhost:1" is not`:   {"addresses": []string{"http://localhost:1"}},
		"tls_cert: mutual TLS needs both":          {"tls_key": "key.pem"},
		"tls: is false, but other tls options are": {"tls": false, "tls_ca": "ca.pem"},
		"tls_ca: open":     {"tls_ca": "absent.pem"},
		"token_file: open": {"token_file": "absent"},
	} {
		if !options.Has("addresses") {
			options["addresses"] = []string{"localhost:1"}
		}
		if _, err := connect(t, options); !errors.As(err, new(*plugin.OptionError)) || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
