package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/kernel-qa/kqa/framework/trial"
)

// inCheckout is the absolute path of a file of the repository.
func inCheckout(path string) string {
	absolute, _ := filepath.Abs(filepath.Join("../..", path))
	return absolute
}

// needs skips a test that lacks a program or an installed file, or fails it where all must be there.
func needs(t testing.TB, hint string, programsAndFiles ...string) {
	t.Helper()
	for _, name := range programsAndFiles {
		_, notOnPath := exec.LookPath(name)
		if _, absent := os.Stat(name); notOnPath == nil || absent == nil {
			continue
		}
		if os.Getenv("KQA_REQUIRE_SYSTEM") == "1" {
			t.Fatalf("%s is missing: %s", name, hint)
		}
		t.Skipf("%s is missing: %s", name, hint)
	}
}

// sdkCommand runs testdata/evaluators/acts in a language, with the SDK of this checkout.
func sdkCommand(t testing.TB, language string) []string {
	t.Helper()
	needs(t, "run make setup", inCheckout(".tools/"+language+"/installed"))
	acts := inCheckout("cmd/kqa/testdata/evaluators/acts")
	if language == "python" {
		return []string{inCheckout(".tools/python/bin/python"), acts + ".py"}
	}
	return []string{"env", "NODE_PATH=" + inCheckout(".tools/node/node_modules"), "node", acts + ".js"}
}

func forEach(t *testing.T, names []string, test func(t *testing.T, name string)) {
	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			test(t, name)
		})
	}
}

var sdks = []string{"python", "node"}

func hclList(words []string) string {
	list, _ := json.Marshal(words)
	return string(list)
}

// actsStudy is a study for the acts evaluators, whose value is x[0] + x[1].
func actsStudy(settings string, acts []string, evaluator string) string {
	return fmt.Sprintf(`
study "acts" {
  %s
}
variable "x" {
  type  = "integer"
  count = 2
  min   = 0
  max   = 99
}
variable "act" {
  type   = "category"
  values = %s
}
%s
`, strings.ReplaceAll(settings, ",", "\n"), hclList(acts), evaluator)
}

func pluginBlock(command []string) string {
	return `evaluator "plugin" { command = ` + hclList(command) + ` }`
}

// pidsIn reads the process ids in the files that match a pattern.
func (f *studyFolder) pidsIn(pattern string) (pids []int) {
	files, _ := filepath.Glob(filepath.Join(f.path, pattern))
	for _, file := range files {
		content, _ := os.ReadFile(file)
		for _, field := range strings.Fields(string(content)) {
			pid, _ := strconv.Atoi(field)
			pids = append(pids, pid)
		}
	}
	return pids
}

// checkAllComplete checks that an acts study has this many trials, each with the value of its own point.
func (f *studyFolder) checkAllComplete(count int) []trial.Trial {
	f.Helper()
	trials := f.trials()
	if len(trials) != count {
		f.Errorf("%d trials, want %d", len(trials), count)
	}
	for _, t := range trials {
		if t.State != trial.Complete || t.Results["value"] != t.Point[0]+t.Point[1] {
			f.Errorf("trial %d at %v is %s with %v: %s\n%s", t.Number, t.Point, t.State, t.Results, t.Failure, t.Output)
		}
	}
	return trials
}

// checkActs runs each act once, in order and one at a time.
func checkActs(t *testing.T, evaluator string) {
	acts := []string{"plain", "child", "raise", "transient", "crash", "afterwards"}
	for i, act := range acts {
		evaluator += fmt.Sprintf("\nstart {\n x = [%d, 10]\n act = %q\n}", i, act)
	}
	f := newStudyFolder(t, actsStudy("budget = 6", acts, evaluator))
	f.output("run")
	for i, want := range []struct {
		calls           float64
		failure, output string
	}{
		{calls: 1},
		{calls: 2, output: "from a child"},
		{failure: "Error: the mesh is folded", output: "testdata/evaluators/acts."},
		{calls: 5},
		{failure: "3"},
		{calls: 1},
	} {
		got := f.trials()[i]
		if got.Results["calls"] != want.calls || !strings.Contains(got.Failure, want.failure) || want.failure == "" && got.Results["value"] != float64(i+10) {
			t.Errorf("%s gave %v, %q", acts[i], got.Results, got.Failure)
		}
		if !strings.Contains(got.Output, want.output) || !strings.Contains(got.Output, "acting "+acts[i]) || strings.Count(got.Output, "acting") != 1 {
			t.Errorf("%s printed %q", acts[i], got.Output)
		}
	}
}

func TestSDKAsPlugin(t *testing.T) {
	t.Parallel()
	forEach(t, sdks, func(t *testing.T, language string) { checkActs(t, pluginBlock(sdkCommand(t, language))) })
}

func TestSDKTrialsRunInSeveralProcesses(t *testing.T) {
	t.Parallel()
	forEach(t, sdks, func(t *testing.T, language string) {
		f := newStudyFolder(t, actsStudy("budget = 3, parallel = 3", []string{"wait"}, pluginBlock(sdkCommand(t, language))))
		run := f.start("run")
		f.awaitIn(run, "three trials at once", func() bool { return len(f.pidsIn("started-*")) == 3 })
		if pids := f.pidsIn("started-*"); pids[0] == pids[1] || pids[1] == pids[2] || pids[0] == pids[2] {
			t.Errorf("trials share a process: %v", pids)
		}
		f.write("go-on", "")
		f.finish(run, 0)
		f.checkAllComplete(3)
	})
}

func TestSDKPluginsExitWhenTheHostIsKilled(t *testing.T) {
	t.Parallel()
	forEach(t, sdks, func(t *testing.T, language string) {
		f := newStudyFolder(t, actsStudy("budget = 1", []string{"hang"}, pluginBlock(sdkCommand(t, language))))
		run := f.start("run")
		f.awaitIn(run, "the trial", func() bool { return len(f.pidsIn("hanging")) == 2 })
		_ = run.Process.Kill()
		f.awaitEnd(f.pidsIn("hanging"))
		f.finish(run, -1)
	})
}

func checkConformance(t *testing.T, arguments ...string) {
	t.Helper()
	printed, err := exec.Command("kqa", append([]string{"plugins", "test", "evaluator"}, arguments...)...).CombinedOutput()
	if err != nil || !strings.Contains(string(printed), " passed, 0 failed") {
		t.Errorf("%v\n%s", err, printed)
	}
}

func TestSDKsConform(t *testing.T) {
	t.Parallel()
	forEach(t, sdks, func(t *testing.T, language string) {
		checkConformance(t, append([]string{"--"}, sdkCommand(t, language)...)...)
	})
}
