package solvers_test

import (
	"maps"
	"math"
	"math/rand/v2"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/qubo"
	"github.com/kernel-qa/kqa/plugins/internal/loopback"
	"github.com/kernel-qa/kqa/plugins/solvers/amplify"
	"github.com/kernel-qa/kqa/plugins/solvers/dwave"
)

const token = "DEV-5f1c9a7e0b3d42c8"

// TestMain replaces the user's own tokens and configuration.
func TestMain(m *testing.M) {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "DWAVE_") {
			_ = os.Unsetenv(name)
		}
	}
	for name, value := range map[string]string{"AMPLIFY_TOKEN": token, "DWAVE_API_TOKEN": token, "DWAVE_CONFIG_FILE": os.DevNull} {
		_ = os.Setenv(name, value)
	}
	m.Run()
}

// service is one way to use the loopback server.
type service struct {
	name    string
	new     func() plugin.QUBOSolver
	path    string
	options plugin.Options
}

var (
	amplifyAE = service{"amplify", amplify.New, "", nil}
	pegasus   = service{"pegasus", dwave.New, "/sapi/", plugin.Options{"reads": int64(24)}}
	zephyr    = service{"zephyr", dwave.New, "/sapi/", plugin.Options{"reads": int64(24), "solver": `{"topology__type": "zephyr"}`}}
	hybrid    = service{"hybrid", dwave.New, "/sapi/", plugin.Options{"mode": "hybrid"}}
)

type fixture struct {
	*loopback.Server
	plugin.QUBOSolver
	url string
}

func serve(t *testing.T) (*loopback.Server, string) {
	server := loopback.New(token)
	listener := httptest.NewServer(server)
	t.Cleanup(listener.Close)
	t.Cleanup(server.Release)
	return server, listener.URL
}

func (s service) optionsFor(url string, more plugin.Options) plugin.Options {
	options := plugin.Options{"endpoint": url + s.path, "retry_wait": time.Millisecond, "retries": int64(3)}
	maps.Copy(options, s.options)
	maps.Copy(options, more)
	return options
}

func (s service) connect(t *testing.T, url string, more plugin.Options) plugin.QUBOSolver {
	t.Helper()
	solver := s.new()
	if err := solver.Configure(t.Context(), plugin.Config{Options: solver.Describe().WithDefaults(s.optionsFor(url, more))}); err != nil {
		t.Fatal(err)
	}
	return solver
}

func (s service) start(t *testing.T, more plugin.Options) fixture {
	t.Helper()
	server, url := serve(t)
	return fixture{server, s.connect(t, url, more), url}
}

func (f fixture) solve(t *testing.T, request plugin.QUBORequest) plugin.QUBOSolution {
	t.Helper()
	solution, err := f.SolveQUBO(t.Context(), request)
	if err != nil {
		t.Fatal(err)
	}
	return solution
}

func denseQUBO(bits int) *qubo.QUBO {
	rng := rand.New(rand.NewPCG(7, uint64(bits)))
	q := &qubo.QUBO{Bits: bits, Constant: 2.5}
	for i := range int32(bits) {
		for j := i; j < int32(bits); j++ {
			q.Entries = append(q.Entries, qubo.Entry{I: i, J: j, Weight: rng.NormFloat64()})
		}
	}
	return q
}

// lowest returns the lowest energy among the samples that meet the constraints.
func lowest(request plugin.QUBORequest, samples [][]bool) float64 {
	best := math.Inf(1)
	for _, bits := range samples {
		if !slices.ContainsFunc(request.Constraints, func(c plugin.BitConstraint) bool {
			return c.Expression.Energy(bits) < c.Lower || c.Expression.Energy(bits) > c.Upper
		}) {
			best = min(best, request.Objective.Energy(bits))
		}
	}
	return best
}

func checkOptimal(t *testing.T, request plugin.QUBORequest, samples [][]bool) {
	t.Helper()
	all := make([][]bool, 1<<request.Objective.Bits)
	for number := range all {
		for i := range request.Objective.Bits {
			all[number] = append(all[number], number>>i&1 == 1)
		}
	}
	if got, want := lowest(request, samples), lowest(request, all); got != want {
		t.Errorf("the best sample has energy %v, and enumeration gives %v", got, want)
	}
}

func checkError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), token[4:]) {
		t.Errorf("got the error %v, want one with %q and without the token", err, want)
	}
}
