//go:build unix

package command_test

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/space"
	"github.com/kernel-qa/kqa/plugins/evaluators/command"
)

type named = map[string]string

const awkward = `a b; $(touch made) "'{{n}}`

var trial = plugin.Trial{
	Study: "s", Number: 7, Attempt: 1,
	Variables: space.Values{"x": []float64{0.3, -2.5e-7}, "n": int64(1000000), "name": awkward},
}

// configure writes the files into a new study folder, and configures the evaluator there.
func configure(t *testing.T, options plugin.Options, files named) (evaluator plugin.Evaluator, directory string, err error) {
	t.Helper()
	directory = filepath.Join(t.TempDir(), "my study")
	for name, content := range files {
		path := filepath.Join(directory, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(content), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.MkdirAll(directory, 0o777); err != nil {
		t.Fatal(err)
	}
	evaluator = command.New()
	t.Cleanup(func() { _ = evaluator.(io.Closer).Close() })
	return evaluator, directory, evaluator.Configure(t.Context(), plugin.Config{
		Options: evaluator.Describe().WithDefaults(options), Directory: directory, WorkDirectory: filepath.Join(directory, "work"),
		Objectives: []string{"y"}, Variables: []string{"x[0]", "x[1]", "n", "name"},
	})
}

func mustConfigure(t *testing.T, options plugin.Options, files named) (plugin.Evaluator, string) {
	t.Helper()
	evaluator, directory, err := configure(t, options, files)
	if err != nil {
		t.Fatal(err)
	}
	return evaluator, directory
}

func mustEvaluate(t *testing.T, evaluator plugin.Evaluator) plugin.Evaluation {
	t.Helper()
	evaluation, err := evaluator.Evaluate(t.Context(), trial)
	if err != nil {
		t.Fatal(err)
	}
	return evaluation
}

func failureOf(ctx context.Context, t *testing.T, evaluator plugin.Evaluator) *plugin.Failure {
	t.Helper()
	evaluation, err := evaluator.Evaluate(ctx, trial)
	failure, failed := errors.AsType[*plugin.Failure](err)
	if !failed {
		t.Fatalf("got %v, %v; want a failure", evaluation, err)
	}
	return failure
}

func script(text string) []string { return []string{"sh", "-c", text} }

func TestValuesArriveAsText(t *testing.T) {
	evaluator, directory := mustConfigure(t, plugin.Options{
		"command":     []string{"sh", "show.sh", "{{x}}", "--n={{ n }}", "{{name}}", "{{x[0]:%7.3f}}", "{{trial:%03d}}", "{{!n}}", "{{1,2}}"},
		"environment": named{"X": "{{x}}", "NAME": "{{name}}"},
	}, named{"show.sh": `printf '<%s>' "$@" "$X" "$NAME"; cat; echo 1`})
	want := "<0.3><-2.5e-07><--n=1000000><" + awkward + "><  0.300><007><{{n}}><{{1,2}}><0.3 -2.5e-07><" + awkward + ">" +
		`{"trial":7,"variables":{"n":1000000,"name":"a b; $(touch made) \"'{{n}}","x":[0.3,-2.5e-7]}}` + "\n1\n"
	if got := mustEvaluate(t, evaluator).Output; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if entries, _ := os.ReadDir(directory); len(entries) != 1 {
		t.Errorf("the study's folder now holds %v", entries)
	}
}

func TestATrialGetsItsOwnFolder(t *testing.T) {
	utf16 := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder()
	wideTemplate, _ := utf16.String("n={{n}}\r\n")
	wideInput, _ := utf16.String("n=1000000\r\n")
	evaluator, directory := mustConfigure(t, plugin.Options{
		"command":         []string{"sh", "solve.sh", "in/deck.txt", "out.txt"},
		"templates":       named{"in/deck.txt": "deck.tmpl", "wide.txt": "wide.tmpl"},
		"files":           []string{"mesh"},
		"result_file":     "out.txt",
		"result_patterns": named{"y": "X1 =", "nodes": "nodes"},
	}, named{
		"solve.sh": `cat "$1" mesh/size >>"$2"`, "deck.tmpl": "caf\xe9\r\nX1 = {{x[1]:%.2E}}\r\n", "wide.tmpl": wideTemplate,
		"mesh/size": "nodes 12", "out.txt": "X1 = 99",
	})
	// An interrupted trial comes again, and must not see its earlier files.
	for range 2 {
		if got := mustEvaluate(t, evaluator).Results; got["y"] != -2.5e-7 || got["nodes"] != 12 {
			t.Errorf("results %v", got)
		}
	}
	for name, want := range (named{"out.txt": "caf\xe9\r\nX1 = -2.50E-07\r\nnodes 12", "wide.txt": wideInput}) {
		if got, err := os.ReadFile(filepath.Join(directory, "work/s/trial-7", name)); string(got) != want {
			t.Errorf("%s holds %q, %v; want %q", name, got, err, want)
		}
	}
}

func TestOnlyFailedTrialsKeepTheirFolders(t *testing.T) {
	for text, kept := range map[string]bool{"touch big; echo 1": false, "touch big; exit 1": true} {
		evaluator, directory := mustConfigure(t, plugin.Options{"command": script(text), "folder_per_trial": true, "keep_folders": "failed"}, nil)
		_, _ = evaluator.Evaluate(t.Context(), trial)
		if _, err := os.Stat(filepath.Join(directory, "work/s/trial-7")); (err == nil) != kept {
			t.Errorf("after %q: %v", text, err)
		}
	}
}

func TestAClientCannotSteerPaths(t *testing.T) {
	evaluator, directory := mustConfigure(t, plugin.Options{
		"command": append(script(`echo "$0" "$1"; echo 1`), "{{study_dir}}", "{{trial_dir}}"),
	}, nil)
	evaluation, err := evaluator.Evaluate(t.Context(), plugin.Trial{Study: "../..", Variables: space.Values{"study_dir": "elsewhere"}})
	if err != nil || !strings.HasPrefix(evaluation.Output, directory+" "+directory+"/work/") {
		t.Errorf("got %q, %v", evaluation.Output, err)
	}
}

func TestFailuresSayWhyAndKeepTheOutput(t *testing.T) {
	for _, test := range []struct {
		script, resultFile, message string
		transient                   bool
	}{
		{script: "echo 1; exit 3", message: "exited with status 3"},
		{script: "exit 75", message: "exited with status 75", transient: true},
		{script: "echo no licence >&2; exit 1", message: "exited with status 1", transient: true},
		{script: "echo 1; kill -KILL $$", message: "signal: killed"},
		{script: "echo 1.5 kg", message: `"1.5 kg" is not a number`},
		{script: "echo 1", resultFile: "out.txt", message: "did not write out.txt"},
	} {
		evaluator, _ := mustConfigure(t, plugin.Options{
			"command": script("echo last words >&2; " + test.script), "result_file": test.resultFile, "retry_pattern": "no licen[cs]e",
		}, nil)
		failure := failureOf(t.Context(), t, evaluator)
		if !strings.Contains(failure.Message, test.message) || failure.Transient != test.transient || !strings.Contains(failure.Output, "last words") {
			t.Errorf("%s: %+v", test.script, *failure)
		}
	}
}

func TestOnlyTheEndOfTheOutputIsKept(t *testing.T) {
	evaluator, _ := mustConfigure(t, plugin.Options{
		"command": script("echo y=4; seq 100000"), "result_patterns": named{"y": "y="}, "max_output": int64(13),
	}, nil)
	if got := mustEvaluate(t, evaluator); got.Results["y"] != 4 || got.Output != "99999\n100000\n" {
		t.Errorf("got %+v", got)
	}
}

func TestMistakesAreBlamedOnTheirOption(t *testing.T) {
	files := named{"typo.tmpl": "a\n{{namex}}\n", "plain.tmpl": "$x", "tool": ""}
	for _, test := range []struct {
		options plugin.Options
		want    string
	}{
		{plugin.Options{"command": []string{}}, "command: needs a program"},
		{plugin.Options{"command": []string{"sh run.sh"}}, "list each argument"},
		{plugin.Options{"command": []string{"tool"}}, `write "./tool"`},
		{plugin.Options{"command": []string{"./tool"}}, "not executable"},
		{plugin.Options{"command": []string{"./absent"}}, "there is no program"},
		{plugin.Options{"command": []string{"{{name}}"}}, "the program cannot hold a placeholder"},
		{plugin.Options{"command": []string{"sh", "{{x[2]}}"}}, "x has no element 2"},
		{plugin.Options{"command": []string{"sh", "{{n:%q}}"}}, "not a format"},
		{plugin.Options{"command": []string{"sh", "{{n:.3f}}"}}, "not a format"},
		{plugin.Options{"command": []string{"sh", "{{var.n}}"}}, "no variable is named var.n"},
		{plugin.Options{"command": []string{"sh", "{{x[-1]}}"}}, "x has no element -1"},
		{plugin.Options{"environment": named{"A=B": ""}}, `environment: "A=B"`},
		{plugin.Options{"templates": named{"in": "typo.tmpl"}}, "templates: typo.tmpl: line 2: {{namex}}: no variable is named namex: did you mean name?"},
		{plugin.Options{"templates": named{"in": "plain.tmpl"}}, "has no placeholder"},
		{plugin.Options{"templates": named{"typo.tmpl": "in"}}, `"file to write" = "template"`},
		{plugin.Options{"templates": named{"../in": "typo.tmpl"}}, "inside the trial's folder"},
		{plugin.Options{"files": []string{"."}}, "files: \".\" holds the trials' folders"},
		{plugin.Options{"files": []string{"absent"}}, "files: there is no file or folder"},
		{plugin.Options{"result_file": "/out.txt"}, "result_file: /out.txt must lie inside"},
		{plugin.Options{"result_file": "out.txt", "folder_per_trial": false}, "folder_per_trial: cannot be false"},
		{plugin.Options{"retry_pattern": "("}, "retry_pattern: error parsing regexp"},
	} {
		if !test.options.Has("command") {
			test.options["command"] = []string{"sh"}
		}
		_, _, err := configure(t, test.options, files)
		if _, blamed := errors.AsType[*plugin.OptionError](err); !blamed || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%v: got %v, want %s", test.options, err, test.want)
		}
	}
}
