package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/kernel-qa/kqa/framework/sheet"
	"github.com/kernel-qa/kqa/framework/trial"
)

const (
	studyFile = "study.hcl"
	// roundSize is how many experiments a laboratory does between two asks.
	roundSize = 6
)

// workshop runs copies of the examples in a scratch folder, with a kqa built from the checkout.
type workshop struct {
	root, scratch string
	kqa           string
	// python is the folder of the interpreter that make setup installs, which has the SDK.
	python string
}

func newWorkshop(ctx context.Context, root, scratch string) (*workshop, error) {
	root, err := filepath.Abs(root)
	if err != nil {
		return nil, err
	}
	w := &workshop{root: root, scratch: scratch, kqa: filepath.Join(scratch, "kqa"), python: filepath.Join(root, ".tools", "python", "bin")}
	return w, w.buildGo(ctx, "./cmd/kqa", w.kqa)
}

// buildGo builds as this program was built, so that the compiled packages are reused.
func (w *workshop) buildGo(ctx context.Context, source, program string) error {
	info, _ := debug.ReadBuildInfo()
	race := info != nil && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
	_, err := w.execute(ctx, w.root, "go", "build", fmt.Sprint("-race=", race), "-buildvcs=false", "-ldflags=-s -w", "-o", program, source)
	return err
}

func (w *workshop) execute(ctx context.Context, folder, program string, arguments ...string) ([]byte, error) {
	if installed, err := exec.LookPath(filepath.Join(w.python, program)); err == nil {
		program = installed
	}
	command := exec.CommandContext(ctx, program, arguments...)
	command.Dir = folder
	command.Env = append(command.Environ(), "PATH="+w.python+string(os.PathListSeparator)+os.Getenv("PATH"), "GORACE=atexit_sleep_ms=0")
	var log bytes.Buffer
	command.Stderr = &log
	output, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("%s %s: %w\n%s", filepath.Base(program), strings.Join(arguments, " "), err, &log)
	}
	return output, nil
}

// prepare copies an example, builds its evaluator as its README says, and returns the copy's folder.
func (w *workshop) prepare(ctx context.Context, name string) (string, error) {
	source, folder := filepath.Join(w.root, "examples", name), filepath.Join(w.scratch, name)
	entries, err := os.ReadDir(source)
	if err == nil {
		err = os.Mkdir(folder, 0o755)
	}
	for _, entry := range entries {
		if err == nil && entry.Type().IsRegular() {
			err = copyFile(filepath.Join(source, entry.Name()), filepath.Join(folder, entry.Name()))
		}
	}
	program := filepath.Join(folder, name)
	switch {
	case err != nil:
	case exists(program + ".c"):
		_, err = w.execute(ctx, folder, "cc", "-O2", "-Wall", "-Wextra", "-Werror", "-o", program, program+".c", "-lm")
	case exists(filepath.Join(folder, "main.go")):
		err = w.buildGo(ctx, source, program)
	}
	return folder, err
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func copyFile(from, to string) error {
	content, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	return os.WriteFile(to, content, 0o755)
}

// run is one seed of one example.
type run struct {
	*workshop
	folder       string
	goals        trial.Goals
	budget, seed int
	byHand       bool
	name         string
}

// trials runs the study in a store of the method's own, and returns its trials.
func (r run) trials(ctx context.Context, method string, flags ...string) ([]trial.Trial, error) {
	r.name = fmt.Sprintf("%s-%d", method, r.seed)
	flags = append(flags, "--seed", fmt.Sprint(r.seed), "--budget", fmt.Sprint(r.budget))
	carryOut := r.automatically
	if r.byHand {
		carryOut = r.inRounds
	}
	exported, err := carryOut(ctx, flags)
	if err != nil {
		return nil, err
	}
	return r.read(exported)
}

func (r run) command(ctx context.Context, command string, arguments ...string) ([]byte, error) {
	return r.execute(ctx, r.folder, r.kqa, slices.Concat([]string{command, studyFile, "--db", r.name + ".db"}, arguments)...)
}

func (r run) automatically(ctx context.Context, flags []string) (exported []byte, err error) {
	if _, err := r.command(ctx, "run", flags...); err != nil {
		return nil, err
	}
	return r.command(ctx, "export", "--format", "csv")
}

func (r run) inRounds(ctx context.Context, flags []string) (exported []byte, err error) {
	path := filepath.Join(r.folder, r.name+".csv")
	// measure has the simulated laboratory fill in the sheet that a command prints.
	measure := func(options []string, command string, arguments ...string) error {
		printed, err := r.command(ctx, command, append(arguments, "--format", "csv")...)
		if err == nil {
			err = os.WriteFile(path, printed, 0o644)
		}
		if err == nil {
			_, err = r.execute(ctx, r.folder, "python3", append([]string{"laboratory.py", path}, options...)...)
		}
		return err
	}
	for done := 0; done < r.budget; done += roundSize {
		if err := measure(nil, "ask", append(flags, "--count", fmt.Sprint(min(roundSize, r.budget-done)))...); err != nil {
			return nil, err
		}
		if _, err := r.command(ctx, "tell", path); err != nil {
			return nil, err
		}
	}
	// A lucky measurement must not count as a better recipe.
	if err := measure([]string{"--exact"}, "export"); err != nil {
		return nil, err
	}
	return os.ReadFile(path)
}

func (r run) read(exported []byte) ([]trial.Trial, error) {
	rows, err := sheet.Reader{Goals: r.goals}.Read(r.name, exported)
	if err != nil {
		return nil, err
	}
	var trials []trial.Trial
	for _, row := range rows {
		if row.Trial.State != trial.Complete {
			return nil, fmt.Errorf("%s is %s: %s", row.Place, row.Trial.State, row.Trial.Failure)
		}
		trials = append(trials, row.Trial)
	}
	if len(trials) != r.budget {
		return nil, fmt.Errorf("%s has %d trials, not %d", r.name, len(trials), r.budget)
	}
	return trials, nil
}
