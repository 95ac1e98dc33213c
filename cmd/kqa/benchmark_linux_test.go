package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/kernel-qa/kqa/framework/engine"
	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/store"
	"github.com/kernel-qa/kqa/framework/study"
	"github.com/kernel-qa/kqa/framework/trial"
	"github.com/kernel-qa/kqa/plugins/builtin"
)

// rastriginStudy takes settings, the number of variables, a surrogate and the evaluator's further options.
const rastriginStudy = `
study "rastrigin" {
  %s
}
variable "x" {
  type   = "real"
  count  = %d
  min    = -3
  max    = 3
  levels = 61
}
surrogate %q {}
evaluator "benchmark" {
  function = "rastrigin"
  %s
}`

// buildProgram builds kqa as users get it, since the test binary is larger.
func buildProgram(b *testing.B) string {
	program := filepath.Join(b.TempDir(), "kqa")
	if output, err := exec.Command("go", "build", "-o", program, ".").CombinedOutput(); err != nil {
		b.Fatalf("%v\n%s", err, output)
	}
	return program
}

// timeRun runs a study from the start of the process to its end. Watch, if set, is called ten times a second.
func timeRun(b *testing.B, program, text string, watch func(pid int)) (time.Duration, *store.Snapshot) {
	f := newStudyFolder(b, text)
	f.program = program
	started, run, ended := time.Now(), f.start("run"), make(chan error)
	go func() { ended <- run.Wait() }()
	for tick := time.Tick(100 * time.Millisecond); ; {
		select {
		case <-tick:
			if watch != nil {
				watch(run.Process.Pid)
			}
		case err := <-ended:
			elapsed := time.Since(started)
			snapshot, readErr := store.Read(b.Context(), filepath.Join(f.path, "study.db"))
			if err != nil || readErr != nil {
				b.Fatal(err, readErr, run.stderr.String())
			}
			return elapsed, snapshot
		}
	}
}

// megabytes sums a field of smaps_rollup over a process and its descendants.
func megabytes(pid int, field string) (sum float64) {
	for _, each := range append(descendants(pid), pid) {
		var kibibytes float64
		_, after, _ := strings.Cut(procFile(each, "smaps_rollup"), "\n"+field+":")
		_, _ = fmt.Sscan(after, &kibibytes)
		sum += kibibytes * 1024 / 1e6
	}
	return sum
}

// BenchmarkR80 runs the paper's hardest real case. Its overhead is the time beyond that of the same trials in one process
// without a store. Memory is the peak sum over all processes: PSS counts a shared page once, and RSS once for each.
func BenchmarkR80(b *testing.B) {
	program := buildProgram(b)
	for _, surrogate := range []string{"kernel", "adaptive"} {
		b.Run(surrogate, func(b *testing.B) {
			text := fmt.Sprintf(rastriginStudy, "budget = 1010", 80, surrogate, "")
			var whole, bare time.Duration
			var pss, rss float64
			for b.Loop() {
				// Reading a process's memory slows it down, so that has a run of its own.
				timeRun(b, program, text, func(pid int) { pss, rss = max(pss, megabytes(pid, "Pss")), max(rss, megabytes(pid, "Rss")) })
				elapsed, ended := timeRun(b, program, text, nil)
				started := time.Now()
				trials := runBare(b, text)
				whole, bare = whole+elapsed, bare+time.Since(started)
				if !slices.EqualFunc(trials, ended.Trials, func(a, b trial.Trial) bool { return slices.Equal(a.Point, b.Point) }) {
					b.Fatal("the two runs had different trials")
				}
			}
			b.ReportMetric(whole.Seconds()/float64(b.N), "s/run")
			b.ReportMetric(bare.Seconds()/float64(b.N), "s/bare-run")
			b.ReportMetric((whole-bare).Seconds()*1000/float64(b.N*1010), "overhead-ms/trial")
			b.ReportMetric(pss, "MB-PSS")
			b.ReportMetric(rss, "MB-RSS")
		})
	}
}

// runBare runs a study with its plugins in this process, and no store.
func runBare(b *testing.B, text string) []trial.Trial {
	check := func(err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	parsed, err := study.Parse(filepath.Join(os.TempDir(), "study.hcl"), []byte(text), study.Overrides{})
	check(err)
	plugins := map[plugin.Kind]plugin.Plugin{}
	for _, block := range parsed.Blocks {
		all := builtin.Plugins()
		p := all[slices.IndexFunc(all, func(p plugin.Plugin) bool { return plugin.KindOf(p) == block.Kind && p.Describe().Name == block.Name })]
		config := plugin.Config{Objectives: []string{"value"}, Parallel: 1}
		for _, dimension := range parsed.Goals.Space.Dimensions {
			config.Variables = append(config.Variables, dimension.Label)
		}
		config.Options, err = block.Options(p.Describe())
		check(err)
		check(p.Configure(b.Context(), config))
		plugins[block.Kind] = p
	}
	proposer, err := engine.New(b.Context(), engine.Config{
		Goals: parsed.Goals, Seed: parsed.Settings.Seed, Initial: parsed.Settings.Initial,
		Surrogate: plugins[plugin.KindSurrogate].(plugin.Surrogate), Solver: engine.Direct(plugins[plugin.KindSolver].(plugin.Solver)),
		Encoders: engine.NewEncoders(map[string]plugin.Encoder{"domain_wall": plugins[plugin.KindEncoder].(plugin.Encoder)}),
	})
	check(err)
	for range parsed.Settings.Budget {
		asked, err := proposer.Ask(b.Context(), 1)
		check(err)
		t := asked[0]
		evaluation, err := plugins[plugin.KindEvaluator].(plugin.Evaluator).Evaluate(b.Context(), plugin.Trial{Number: t.Number, Variables: t.Variables})
		check(err)
		t.State, t.Results = trial.Complete, evaluation.Results
		proposer.Tell(t)
	}
	return proposer.Trials()
}

// BenchmarkWorkers runs 200 evaluations of 100 ms each with one worker, and with eight.
func BenchmarkWorkers(b *testing.B) {
	program := buildProgram(b)
	seconds := map[string]float64{}
	for b.Loop() {
		for name, settings := range workerModes {
			elapsed, _ := timeRun(b, program, fmt.Sprintf(rastriginStudy, "budget = 200\n"+settings, 20, "adaptive", `sleep = "100ms"`), nil)
			seconds[name] += elapsed.Seconds()
		}
	}
	b.ReportMetric(seconds["one"]/seconds["eight"], "speedup")
	b.ReportMetric(seconds["one"]/seconds["batch"], "batch-speedup")
}

var workerModes = map[string]string{"one": "", "eight": "parallel = 8", "batch": "parallel = 8\nbatch = true"}

// BenchmarkWorkersQuality gives what eight workers cost in quality: the mean best value after 200 evaluations, over ten seeds,
// with the optimum moved. Eight free workers sleep long enough to keep all eight busy. The other modes do not depend on time.
func BenchmarkWorkersQuality(b *testing.B) {
	program := buildProgram(b)
	for _, name := range []string{"one", "eight", "batch"} {
		b.Run(name, func(b *testing.B) {
			var values []float64
			for b.Loop() {
				for seed := 101; seed <= 110; seed++ {
					options := fmt.Sprintf("shift = 2\nshift_step = 0.1\nseed = %d", seed)
					if name == "eight" {
						options += "\nsleep = \"100ms\""
					}
					settings := fmt.Sprintf("budget = 200\nseed = %d\n%s", seed, workerModes[name])
					_, ended := timeRun(b, program, fmt.Sprintf(rastriginStudy, settings, 20, "adaptive", options), nil)
					values = append(values, ended.Best().Results["value"])
				}
			}
			mean, deviation := stat.MeanStdDev(values, nil)
			b.ReportMetric(mean, "mean-best")
			b.ReportMetric(stat.StdErr(deviation, float64(len(values))), "standard-error")
		})
	}
}
