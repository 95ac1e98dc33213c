package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// followInit runs kqa init in an empty folder, and then the indented lines that it prints. It returns the trials.
// The packages come from what make setup has fetched.
func followInit(t *testing.T, language string) string {
	outside := t.TempDir()
	run := func(program string, arguments ...string) string {
		command := exec.Command(program, arguments...)
		var log strings.Builder
		command.Dir, command.Stderr = outside, &log
		command.Env = append(command.Environ(),
			"PIP_NO_INDEX=1", "PIP_COMPILE=0", "PIP_FIND_LINKS="+inCheckout(".tools/python/wheels"),
			"npm_config_offline=true", "npm_config_cache="+inCheckout(".tools/node/cache"), "GOPROXY=off", "GOSUMDB=off")
		printed, err := command.Output()
		if err != nil {
			t.Fatalf("%v: %v\n%s%s", command.Args, err, printed, &log)
		}
		return string(printed)
	}
	var steps string
	for line := range strings.Lines(run("kqa", "init", "my first study", "--evaluator", language)) {
		if strings.HasPrefix(line, "  ") {
			steps += line
		}
	}
	run("sh", "-e", "-c", steps)
	return run("kqa", "export", "my first study/study.hcl", "--format", "json")
}

func TestEveryLanguageRunsAsPrintedAndGivesTheSameTrials(t *testing.T) {
	t.Parallel()
	needs(t, "install Python 3", "python3")
	want := followInit(t, "command")
	if complete := strings.Count(want, `"complete"`); complete != 40 {
		t.Fatalf("%d complete trials:\n%s", complete, want)
	}
	forEach(t, []string{"python", "node", "go", "java"}, func(t *testing.T, language string) {
		var got string
		if language == "java" {
			got = runJavaExample(t)
		} else {
			needs(t, "run make setup", inCheckout(".tools/"+language+"/installed"))
			got = followInit(t, language)
		}
		if got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	})
}

func runJavaExample(t *testing.T) string {
	example := inCheckout("examples/java")
	needs(t, "install a JDK and Maven, and run make setup", "java", example+"/target/evaluator.jar")
	study, err := os.ReadFile(example + "/study.hcl")
	if err != nil {
		t.Fatal(err)
	}
	f := newStudyFolder(t, string(study))
	if err := os.Symlink(example+"/target", filepath.Join(f.path, "target")); err != nil {
		t.Fatal(err)
	}
	f.output("run")
	checkConformance(t, "--study", filepath.Join(f.path, "study.hcl"), "--", "java", "-jar", example+"/target/evaluator.jar")
	return f.output("export", "--format", "json")
}
