package host

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"google.golang.org/grpc"

	"github.com/kernel-qa/kqa/framework/plugin"
	kqav1 "github.com/kernel-qa/kqa/framework/proto/kqa/v1"
	"github.com/kernel-qa/kqa/framework/qubo"
	"github.com/kernel-qa/kqa/framework/space"
	"github.com/kernel-qa/kqa/plugins/solvers/exact"
	"github.com/kernel-qa/kqa/plugins/surrogates/kernel"
)

// programs are what the test binary runs instead of the tests, by first argument.
var programs = map[string]func(){"foreign": serveForeign}

func TestMain(m *testing.M) {
	ServeChild(builtins())
	if len(os.Args) > 1 && programs[os.Args[1]] != nil {
		programs[os.Args[1]]()
		return
	}
	m.Run()
}

func builtins() []plugin.Plugin {
	return []plugin.Plugin{
		&obedient{named: "serial"}, &obedient{named: "concurrent"}, faultySolver{exact.New()}, faultySurrogate{kernel.New()},
		paidSolver{named: "paid"}, idleSurrogate{named: "idle"}, idleSolver{named: "idle"},
	}
}

type named string

func (n named) Describe() plugin.Description {
	description := plugin.Description{Name: string(n), Evaluator: plugin.EvaluatorTraits{Serial: n == "serial"}}
	if n == "paid" {
		description.SecretEnvironment = []string{"PAID_TOKEN"}
	}
	return description
}

func (named) Configure(context.Context, plugin.Config) error { return nil }

func await(condition func() bool) bool {
	for deadline := time.Now().Add(time.Minute); !condition(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			return false
		}
	}
	return true
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// obedient does each step in the variable "do". Plugins run in the test's folder, where files are the signals.
type obedient struct{ named }

func (*obedient) Close() error { return os.WriteFile("closed", nil, 0o644) }

func (*obedient) Evaluate(ctx context.Context, trial plugin.Trial) (plugin.Evaluation, error) {
	steps, _ := trial.Variables["do"].(string)
	for step := range strings.FieldsSeq(steps) {
		switch verb, object, _ := strings.Cut(step, ":"); verb {
		case "print":
			fmt.Print(strings.Repeat("noise ", 20_000), object)
		case "touch":
			_ = os.WriteFile(object, nil, 0o644)
		case "await":
			await(func() bool { return exists(object) })
		case "exit":
			os.Exit(3)
		case "hang":
			time.Sleep(time.Hour)
		case "heed":
			<-ctx.Done()
			return plugin.Evaluation{Output: "stopped in time"}, ctx.Err()
		case "getenv":
			return plugin.Evaluation{Output: os.Getenv(object)}, nil
		case "fail":
			return plugin.Evaluation{}, &plugin.Failure{Message: "bad \xff bytes", Transient: true, Output: "\xfe"}
		}
	}
	return plugin.Evaluation{Results: plugin.Results{plugin.SoleObjective: 0, "process": float64(os.Getpid())}}, nil
}

// misbehave acts on a file that the test has left.
func misbehave() {
	if os.Remove("crash-once") == nil || exists("crash-always") {
		fmt.Fprintln(os.Stderr, "out of luck")
		os.Exit(3)
	}
}

type faultySolver struct{ plugin.Solver }

func (s faultySolver) Solve(ctx context.Context, request plugin.SolveRequest) ([]plugin.Solution, error) {
	misbehave()
	if os.Remove("slow-once") == nil {
		time.Sleep(15 * testProbe)
	}
	if exists("lie") {
		return []plugin.Solution{{Samples: [][]int{{-1}}}}, nil
	}
	return s.Solver.Solve(ctx, request)
}

type faultySurrogate struct{ plugin.Surrogate }

func (s faultySurrogate) Fit(ctx context.Context, request plugin.FitRequest) (plugin.Regression, error) {
	regression, err := s.Surrogate.Fit(ctx, request)
	return faultyRegression{regression}, err
}

type faultyRegression struct{ plugin.Regression }

func (r faultyRegression) Update(ctx context.Context, added [][]float64, targets []float64) error {
	defer misbehave()
	return r.Regression.Update(ctx, added, targets)
}

type paidSolver struct{ named }

func (paidSolver) Capacity(context.Context) (plugin.Capacity, error) {
	return plugin.Capacity{MaxBits: 9, Machine: os.Getenv("PAID_TOKEN")}, nil
}

func (paidSolver) SolveQUBO(_ context.Context, request plugin.QUBORequest) (plugin.QUBOSolution, error) {
	misbehave()
	if request.Resumed {
		return plugin.QUBOSolution{Time: time.Second, Fate: plugin.FateFailed}, errors.New("job " + request.Key + " is lost")
	}
	return plugin.QUBOSolution{Samples: [][]bool{request.Start}}, nil
}

// foreign stands in for an evaluator in another language. It has none of go-plugin's services, no Configure,
// no Close and no health check, and does not watch its parent.
type foreign struct {
	kqav1.UnimplementedPluginServiceServer
	kqav1.UnimplementedEvaluatorServiceServer
}

func (foreign) Describe(context.Context, *kqav1.DescribeRequest) (*kqav1.DescribeResponse, error) {
	return &kqav1.DescribeResponse{Kind: kqav1.Kind_KIND_EVALUATOR, Name: "foreign"}, nil
}

func (foreign) Evaluate(context.Context, *kqav1.EvaluateRequest) (*kqav1.EvaluateResponse, error) {
	return &kqav1.EvaluateResponse{}, nil
}

func serveForeign() {
	listener, err := net.Listen("unix", filepath.Join(os.Getenv("PLUGIN_UNIX_SOCKET_DIR"), "foreign"))
	if err != nil {
		panic(err)
	}
	server := grpc.NewServer()
	kqav1.RegisterPluginServiceServer(server, foreign{})
	kqav1.RegisterEvaluatorServiceServer(server, foreign{})
	fmt.Printf("\na|banner|with|bars|in it\n%s\nno line end, then 1|1|unix|%s|grpc\r\n", strings.Repeat("x", 200_000), listener.Addr())
	_ = server.Serve(listener)
}

// testProbe is short enough to test, and long enough that a loaded machine answers one probe in ten.
const testProbe = 200 * time.Millisecond

type fixture struct {
	*Host
	t testing.TB

	noticeMutex sync.Mutex
	notices     []string
}

func newFixture(t testing.TB, commands ...Command) *fixture {
	f := &fixture{t: t}
	f.Host = New(Config{Builtins: builtins(), Commands: commands, Directory: t.TempDir(), Notify: func(notice string) {
		f.noticeMutex.Lock()
		defer f.noticeMutex.Unlock()
		f.notices = append(f.notices, notice)
	}})
	t.Cleanup(func() { f.check(f.Close()) })
	return f
}

func (f *fixture) check(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f *fixture) path(name string) string { return filepath.Join(f.config.Directory, name) }

func (f *fixture) touch(name string) { f.check(os.WriteFile(f.path(name), nil, 0o644)) }

func (f *fixture) open(kind plugin.Kind, name string, options plugin.Options) plugin.Plugin {
	f.t.Helper()
	opened, err := f.Open(f.t.Context(), kind, name)
	f.check(err)
	f.check(opened.Configure(f.t.Context(), plugin.Config{Options: opened.Describe().WithDefaults(options), Objectives: []string{"cost"}}))
	return opened
}

func (f *fixture) evaluator(name string) *evaluator {
	f.t.Helper()
	return f.open(plugin.KindEvaluator, name, nil).(*evaluator)
}

func doing(steps string) plugin.Trial { return plugin.Trial{Variables: space.Values{"do": steps}} }

func self(t testing.TB) string {
	path, err := exec.LookPath(os.Args[0])
	if err == nil {
		path, err = filepath.Abs(path)
	}
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) || strings.Contains(err.Error(), "rpc error") {
			t.Fatalf("the error is %v; want plain words with %q", err, part)
		}
	}
}

func oneVariable() plugin.SolveRequest {
	table := &qubo.Table{Levels: 3, Values: []float64{2, 1, 3}}
	squares := qubo.Squares{Series: 1, Weights: []float64{1}, Offsets: []float64{0}, Tables: []*qubo.Table{table}, Rows: [][]uint16{{0}}}
	return plugin.SolveRequest{Problems: []plugin.Problem{{Model: &qubo.Model{Linear: [][]float64{{0, 0, 0}}, Squares: []qubo.Squares{squares}}}}}
}
