package main

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

// tutorialBlock matches a fenced block, and the name under which the sentence before it says to save it.
var tutorialBlock = regexp.MustCompile("(?s)(?:as `([\\w.]+)`:\n\n)?```(\\w+)\n(.*?)```")

func TestTutorialRunsAsWritten(t *testing.T) {
	needs(t, "install Python 3", "python3")
	t.Parallel()
	page, err := os.ReadFile("../../docs/tutorial.md")
	if err != nil {
		t.Fatal(err)
	}
	var script strings.Builder
	for _, block := range tutorialBlock.FindAllStringSubmatch(string(page), -1) {
		switch name, language, text := block[1], block[2], block[3]; {
		case name != "":
			script.WriteString("cat > " + name + " <<'END'\n" + text + "END\n")
		case language == "sh":
			script.WriteString(text)
		default:
			t.Fatalf("this block is neither saved nor run:\n%s", text)
		}
	}
	script.WriteString("test -s tube.html\nkqa status tube.hcl --json\n")
	shell := exec.CommandContext(t.Context(), "sh", "-exc", script.String())
	// The Python of make setup, if it is there, starts far sooner than a version manager's.
	path := "PATH=" + inCheckout(".tools/python/bin") + ":" + os.Getenv("PATH")
	shell.Dir, shell.Env = t.TempDir(), append(os.Environ(), path, "GORACE=atexit_sleep_ms=0")
	output, err := shell.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	if !regexp.MustCompile(`"evaluations":90,"failed":0,.*"pareto":\[\{`).Match(output) {
		t.Errorf("the study did not end with a front:\n%s", output)
	}
}
