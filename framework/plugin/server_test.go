package plugin_test

import (
	"context"
	"net"
	"strings"
	"testing"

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

func TestServerEvaluatesForClientsWithItsTokenAndDoesNothingElse(t *testing.T) {
	served, addresses, stopped := recorder{make(chan any, 9)}, make(chan net.Addr), make(chan error)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	server := plugin.Server{Address: "127.0.0.1:0", Token: "right", Listening: func(address net.Addr) { addresses <- address }}
	go func() { stopped <- server.Serve(ctx, served) }()
	conn, err := grpc.NewClient((<-addresses).String(), grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()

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
	stop()
	if err := <-stopped; err != nil {
		t.Error(err)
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
