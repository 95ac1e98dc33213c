package plugin_test

import (
	"context"
	"errors"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"
	"google.golang.org/grpc/status"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/plugin/remote"
	kqav1 "github.com/kernel-qa/kqa/framework/proto/kqa/v1"
	"github.com/kernel-qa/kqa/framework/space"
)

// recorder reports each call that reaches it.
type recorder struct{ calls chan any }

func (recorder) Describe() plugin.Description { return plugin.Description{Name: "recorder"} }

func (r recorder) Configure(_ context.Context, config plugin.Config) error {
	r.calls <- config
	return nil
}

func (r recorder) Close() error {
	r.calls <- "closed"
	return nil
}

func (r recorder) Evaluate(_ context.Context, trial plugin.Trial) (plugin.Evaluation, error) {
	r.calls <- trial
	return plugin.Evaluation{Results: plugin.Results{plugin.SoleObjective: 0, "mass": 2}, Output: "done"}, nil
}

// connect serves an evaluator until the test ends.
func connect(t *testing.T, token string, served plugin.Evaluator) *grpc.ClientConn {
	addresses, stopped := make(chan net.Addr), make(chan error)
	server := plugin.Server{Address: "127.0.0.1:0", Token: token, Listening: func(address net.Addr) { addresses <- address }}
	go func() { stopped <- server.Serve(t.Context(), served) }()
	conn, err := grpc.NewClient((<-addresses).String(), grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := errors.Join(conn.Close(), <-stopped); err != nil {
			t.Error(err)
		}
	})
	return conn
}

func TestServerEvaluatesForClientsWithItsTokenAndDoesNothingElse(t *testing.T) {
	ctx, served := t.Context(), recorder{make(chan any, 9)}
	conn := connect(t, "right", served)

	trial := plugin.Trial{Study: "s", Number: 7, Attempt: 2, Variables: space.Values{
		"real": 0.0, "integer": int64(-3), "text": "", "flag": false, "reals": []float64{0.1}, "bits": []int64{0, 1}, "mixed": []any{"Cu", 2.0, true},
	}}
	for _, refused := range []context.Context{ctx, metadata.AppendToOutgoingContext(ctx, "authorization", "Bearer wrong")} {
		if _, err := remote.Evaluate(refused, conn, trial, 0); status.Code(err) != codes.Unauthenticated || strings.Contains(err.Error(), "rpc") {
			t.Errorf("without the token: %v", err)
		}
	}
	allowed := metadata.AppendToOutgoingContext(ctx, "authorization", "Bearer right")
	_, configureErr := kqav1.NewPluginServiceClient(conn).Configure(allowed, &kqav1.ConfigureRequest{})
	_, closeErr := kqav1.NewPluginServiceClient(conn).Close(allowed, &kqav1.CloseRequest{})
	evaluation, err := remote.Evaluate(allowed, conn, trial, 0)
	if err != nil || configureErr != nil || closeErr != nil {
		t.Fatal(err, configureErr, closeErr)
	}
	if diff := cmp.Diff(any(trial), <-served.calls); diff != "" {
		t.Errorf("the first call that arrived:\n%s", diff)
	}
	if diff := cmp.Diff(plugin.Evaluation{Results: plugin.Results{plugin.SoleObjective: 0, "mass": 2}, Output: "done"}, evaluation); diff != "" {
		t.Error(diff)
	}
}

// occupied is a serial evaluator that works on a trial until it is cancelled.
type occupied struct{ recorder }

func (occupied) Describe() plugin.Description {
	return plugin.Description{Name: "occupied", Evaluator: plugin.EvaluatorTraits{Serial: true}}
}

func (o occupied) Evaluate(ctx context.Context, trial plugin.Trial) (plugin.Evaluation, error) {
	o.calls <- trial
	<-ctx.Done()
	return plugin.Evaluation{}, ctx.Err()
}

func TestATimeOutInTheServersQueueIsNotBlamedOnThePoint(t *testing.T) {
	served := occupied{recorder{make(chan any, 2)}}
	conn := connect(t, "", served)
	go func() { _, _ = remote.Evaluate(t.Context(), conn, plugin.Trial{Number: 1}, 0) }()
	<-served.calls
	brief, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	_, err := remote.Evaluate(brief, conn, plugin.Trial{Number: 2}, time.Minute)
	if failure, failed := errors.AsType[*plugin.Failure](err); !failed || !failure.Transient || len(served.calls) > 0 {
		t.Errorf("got %#v, and %d more calls arrived", err, len(served.calls))
	}
}

func TestServerRefusesUnsafeOrIncompleteSettings(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for want, server := range map[string]plugin.Server{
		"--insecure":     {Address: ":0"},
		"both":           {ClientCAFile: "ca.pem"},
		"cannot load":    {CertFile: "missing.pem", KeyFile: "missing.pem"},
		"127.0.0.1:7070": {Address: "7070"},
	} {
		if err := server.Serve(ctx, recorder{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v gave %v, want %q", server, err, want)
		}
	}
}
