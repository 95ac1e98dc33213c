package evaluators_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/kernel-qa/kqa/framework/host"
	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/space"
)

func TestMain(m *testing.M) {
	host.ServeChild(nil)
	os.Exit(m.Run())
}

// BenchmarkProtocol times a whole trial of 100 variables whose function does nothing, from the host's call to its result.
func BenchmarkProtocol(b *testing.B) {
	tools, _ := filepath.Abs("../../.tools")
	if _, err := os.Stat(tools + "/python/installed"); err != nil {
		b.Skip("the SDKs are not installed: run make setup")
	}
	b.Setenv("NODE_PATH", tools+"/node/node_modules")
	list, singles := make([]float64, 100), space.Values{}
	for i := range list {
		list[i] = float64(i) / 7
		singles[fmt.Sprint("x", i)] = list[i]
	}
	for _, sdk := range []host.Command{
		{Name: "python", Arguments: []string{tools + "/python/bin/python", "-c", "import kqa; kqa.serve(lambda trial: 1)"}},
		{Name: "node", Arguments: []string{"node", "-e", `require("kqa").serve(() => 1)`}},
	} {
		sdk.Kind = plugin.KindEvaluator
		b.Run(sdk.Name+"/one-list", func(b *testing.B) { benchmarkTrials(b, sdk, space.Values{"x": list}) })
		b.Run(sdk.Name+"/100-names", func(b *testing.B) { benchmarkTrials(b, sdk, singles) })
	}
}

func benchmarkTrials(b *testing.B, sdk host.Command, variables space.Values) {
	plugins := host.New(host.Config{Commands: []host.Command{sdk}})
	defer plugins.Close()
	opened, err := plugins.Open(b.Context(), sdk.Kind, sdk.Name)
	if err == nil {
		err = opened.Configure(b.Context(), plugin.Config{Objectives: []string{"value"}, Parallel: 1})
	}
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		evaluation, err := opened.(plugin.Evaluator).Evaluate(b.Context(), plugin.Trial{Variables: variables})
		if err != nil || evaluation.Results["value"] != 1 {
			b.Fatal(evaluation, err)
		}
	}
	b.ReportMetric(b.Elapsed().Seconds()*1000/float64(b.N), "ms/trial")
}
