package solvers_test

import (
	"strings"
	"testing"
	"time"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/plugin/plugintest"
	"github.com/kernel-qa/kqa/framework/qubo"
	"github.com/kernel-qa/kqa/plugins/internal/loopback"
)

func TestSolversFindTheOptimum(t *testing.T) {
	tiny := denseQUBO(6)
	for i := range tiny.Entries {
		tiny.Entries[i].Weight *= 1e-60
	}
	tiny.Constant = 0
	problems := map[string]*qubo.QUBO{
		"dense":            denseQUBO(10),
		"tiny weights":     tiny,
		"no couplings":     {Bits: 3, Entries: []qubo.Entry{{I: 0, J: 0, Weight: -1}, {I: 2, J: 2, Weight: 1}}},
		"unused last bit":  {Bits: 9, Entries: []qubo.Entry{{I: 1, J: 2, Weight: -1}}},
		"repeated entries": {Bits: 2, Entries: []qubo.Entry{{I: 1, J: 1, Weight: 1}, {I: 0, J: 1, Weight: -3}, {I: 0, J: 1, Weight: 1}}},
		"flat":             {Bits: 2},
	}
	for _, s := range []service{amplifyAE, pegasus, zephyr, hybrid} {
		f := s.start(t, nil)
		for name, objective := range problems {
			t.Run(s.name+"/"+name, func(t *testing.T) {
				request := plugin.QUBORequest{Objective: objective}
				checkOptimal(t, request, f.solve(t, request).Samples)
			})
		}
	}
}

func TestSolversConform(t *testing.T) {
	for _, s := range []service{amplifyAE, zephyr, hybrid} {
		_, url := serve(t)
		plugintest.Run(t, func() plugin.Plugin { return s.new() }, plugintest.Config{Options: s.optionsFor(url, nil), Paid: true})
	}
}

func TestSolversChooseTheMachineAndReportItsTime(t *testing.T) {
	for _, c := range []struct {
		service
		machine string
		time    time.Duration
	}{
		{amplifyAE, "Amplify AE 1.2.0", time.Second},
		{pegasus, "Advantage_loopback", 18840 * time.Microsecond},
		{zephyr, "Advantage2_loopback", 18840 * time.Microsecond},
		{hybrid, "hybrid_bqm_loopback", 3 * time.Second},
	} {
		f := c.start(t, nil)
		capacity, err := f.Capacity(t.Context())
		if err != nil || capacity.Machine != c.machine || len(f.Jobs()) > 0 {
			t.Errorf("%s: got %+v, %v and %d jobs", c.name, capacity, err, len(f.Jobs()))
		}
		if got := f.solve(t, plugin.QUBORequest{Objective: denseQUBO(4)}).Time; got != c.time {
			t.Errorf("%s: the job took %v, want %v", c.name, got, c.time)
		}
		solution, err := f.SolveQUBO(t.Context(), plugin.QUBORequest{Objective: &qubo.QUBO{Bits: capacity.MaxBits + 1}})
		if checkError(t, err, "bits"); solution.Fate != plugin.FateRefused || len(f.Jobs()) != 1 {
			t.Errorf("%s: a problem beyond the limit was sent", c.name)
		}
	}
}

func TestDWaveSaysWhyNoSolverFits(t *testing.T) {
	for solver, want := range map[string]string{
		"Advantage_offline":             "Advantage_offline is offline",
		"hybrid_bqm_loopback":           "Advantage_loopback is excluded by solver = hybrid_bqm_loopback from the study's solver block",
		"Advantage_loopback;graph_id=1": "Advantage_loopback is excluded",
	} {
		_, err := pegasus.start(t, plugin.Options{"solver": solver}).Capacity(t.Context())
		checkError(t, err, want)
	}
}

func TestDWaveKeepsJobsWithinTheMachinesLimits(t *testing.T) {
	for _, c := range []struct {
		service
		options   plugin.Options
		parameter string
		want      float64
	}{
		{pegasus, plugin.Options{"reads": int64(10000)}, "num_reads", 6156},
		{pegasus, plugin.Options{"time_limit": 17 * time.Millisecond, "annealing_time": 160 * time.Microsecond}, "num_reads", 6},
		{hybrid, plugin.Options{"time_limit": time.Second}, "time_limit", 3},
	} {
		f := c.start(t, c.options)
		solution := f.solve(t, plugin.QUBORequest{Objective: denseQUBO(3)})
		if got := f.Jobs()[0].Parameters[c.parameter]; got != c.want || len(solution.Warnings) != 1 {
			t.Errorf("%v: %s is %v, want %v; warnings %q", c.options, c.parameter, got, c.want, solution.Warnings)
		}
	}
	_, err := pegasus.start(t, plugin.Options{"annealing_time": time.Second}).Capacity(t.Context())
	checkError(t, err, "annealing_time must be from 500ns to 2ms")
}

func TestWeakChainsAreReported(t *testing.T) {
	solution := pegasus.start(t, plugin.Options{"chain_strength": 0.01}).solve(t, plugin.QUBORequest{Objective: denseQUBO(20)})
	if len(solution.Warnings) != 1 || !strings.Contains(solution.Warnings[0], "chain_strength") {
		t.Errorf("got the warnings %q", solution.Warnings)
	}
}

func TestDWaveFollowsANewWorkingGraph(t *testing.T) {
	f, request := pegasus.start(t, nil), plugin.QUBORequest{Objective: denseQUBO(8), Key: "first"}
	f.solve(t, request)
	f.Recalibrate()
	request.Key = "second"
	checkOptimal(t, request, f.solve(t, request).Samples)

	request.Key, request.Resumed = "first", true
	solution, err := f.SolveQUBO(t.Context(), request)
	if checkError(t, err, "another working graph"); solution.Fate != plugin.FateFailed || len(f.Jobs()) != 2 {
		t.Errorf("got the fate %v and %d jobs", solution.Fate, len(f.Jobs()))
	}
}

func TestDWaveFindsTheEndpointOfARegion(t *testing.T) {
	_, url := serve(t)
	t.Setenv("DWAVE_METADATA_API_ENDPOINT", url+"/metadata/v1/")
	if _, err := hybrid.connect(t, url, plugin.Options{"endpoint": nil, "region": "loopback-1"}).Capacity(t.Context()); err != nil {
		t.Error(err)
	}
	_, err := hybrid.connect(t, url, plugin.Options{"endpoint": nil, "region": "moon"}).Capacity(t.Context())
	checkError(t, err, `no region "moon": choose one of loopback-1`)
}

func TestUploadRepeatsAFailedPart(t *testing.T) {
	f, request := hybrid.start(t, nil), plugin.QUBORequest{Objective: denseQUBO(8)}
	f.Inject(loopback.Upload, "502", loopback.Cut)
	checkOptimal(t, request, f.solve(t, request).Samples)
}
