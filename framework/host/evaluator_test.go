package host

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/kernel-qa/kqa/framework/plugin"
)

func (f *fixture) processOf(e plugin.Evaluator, steps string) float64 {
	f.t.Helper()
	evaluation, err := e.Evaluate(f.t.Context(), doing(steps))
	if cost, found := evaluation.Results["cost"]; err != nil || !found || cost != 0 {
		f.t.Errorf("%q gave %v, %v", steps, evaluation.Results, err)
	}
	return evaluation.Results["process"]
}

func wantFailure(t *testing.T, err error, message, lastOutput string, transient bool) {
	t.Helper()
	failure, ok := errors.AsType[*plugin.Failure](err)
	if !ok {
		t.Fatalf("the error is %v, want a failure", err)
	}
	if !strings.Contains(failure.Message, message) || !strings.HasSuffix(failure.Output, lastOutput) || failure.Transient != transient {
		t.Fatalf("the failure is %q, transient %t, with output ending %q", failure.Message, failure.Transient, failure.Output[max(0, len(failure.Output)-80):])
	}
}

func TestOnlySerialEvaluatorsGetAProcessPerTrialInFlight(t *testing.T) {
	t.Parallel()
	for name, want := range map[string]int{"serial": 3, "concurrent": 1} {
		f := newFixture(t)
		e := f.evaluator(name)
		var processes sync.Map
		for round := range 2 {
			var trials sync.WaitGroup
			for i := range 3 {
				trials.Go(func() {
					processes.Store(f.processOf(e, fmt.Sprintf("touch:%d-%d await:%[1]d-0 await:%[1]d-1 await:%[1]d-2", round, i)), true)
				})
			}
			trials.Wait()
		}
		count := 0
		for range processes.Range {
			count++
		}
		if count != want {
			t.Errorf("the %s evaluator used %d processes, want %d", name, count, want)
		}
	}
}

func TestOutputBelongsToItsTrial(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	e := f.evaluator("serial")
	for i := range 20 {
		evaluation, err := e.Evaluate(t.Context(), doing(fmt.Sprint("print:end", i)))
		f.check(err)
		if !strings.HasSuffix(evaluation.Output, fmt.Sprint("noise end", i)) || len(evaluation.Output) != keptOutput {
			t.Fatalf("trial %d has %d bytes of output, with the wrong end or length", i, len(evaluation.Output))
		}
		if evaluation, _ = e.Evaluate(t.Context(), doing("")); evaluation.Output != "" {
			t.Fatalf("a silent trial has %d bytes of output", len(evaluation.Output))
		}
	}
	_, err := e.Evaluate(t.Context(), doing("fail"))
	wantFailure(t, err, "bad \uFFFD bytes", "\uFFFD", true)
}

func TestCrashFailsItsTrialAlone(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"serial", "concurrent"} {
		f := newFixture(t)
		e := f.evaluator(name)
		var bystander sync.WaitGroup
		bystander.Go(func() { f.processOf(e, "touch:started await:crashed") })
		_, err := e.Evaluate(t.Context(), doing("await:started print:dying exit"))
		f.touch("crashed")
		bystander.Wait()
		wantFailure(t, err, "crashed (exit status 3)", "dying", false)
		f.processOf(e, "")
	}
}

func TestTimeout(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name, steps, output string
		grace               time.Duration
		killed              bool
	}{
		{"serial", "print:stuck hang", "stuck", time.Hour, true},
		{"concurrent", "heed", "stopped in time", time.Minute, false},
		{"concurrent", "print:stuck hang", "stuck", time.Millisecond, true},
	} {
		t.Run(c.name+" "+c.steps, func(t *testing.T) {
			t.Parallel()
			f := newFixture(t)
			f.patience.grace = c.grace
			e := f.evaluator(c.name)
			ctx, cancel := context.WithTimeout(t.Context(), 2*time.Second)
			defer cancel()
			_, err := e.Evaluate(ctx, doing(c.steps))
			wantFailure(t, err, "timed out", c.output, false)
			if killed := e.process.exitsWithin(0); killed != c.killed {
				t.Errorf("killed is %t", killed)
			}
			f.processOf(e, "")
		})
	}
}

func TestCancelIsNoFailure(t *testing.T) {
	t.Parallel()
	for name, steps := range map[string]string{"serial": "touch:started hang", "concurrent": "touch:started heed"} {
		f := newFixture(t)
		e := f.evaluator(name)
		ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
		go func() {
			await(func() bool { return exists(f.path("started")) })
			cancel()
		}()
		if _, err := e.Evaluate(ctx, doing(steps)); !errors.Is(err, context.Canceled) {
			t.Errorf("the %s evaluator gave %v", name, err)
		}
	}
}

func TestSecretsAreWithheldFromEvaluators(t *testing.T) {
	t.Setenv("PAID_TOKEN", "secret")
	t.Setenv("HARMLESS", "plain")
	for _, isBuiltin := range []bool{true, false} {
		f := newFixture(t)
		name := "paid"
		if !isBuiltin {
			// The host learns of this solver's secret only after the evaluator has started.
			name, f.secrets = "outside", nil
			f.config.Commands = []Command{{Kind: plugin.KindSolver, Name: name, Arguments: []string{self(t), pluginArgument, "solver", "paid"}}}
		}
		e := f.evaluator("concurrent")
		capacity, err := f.open(plugin.KindSolver, name, nil).(plugin.QUBOSolver).Capacity(t.Context())
		f.check(err)
		secret, secretErr := e.Evaluate(t.Context(), doing("getenv:PAID_TOKEN"))
		harmless, harmlessErr := e.Evaluate(t.Context(), doing("getenv:HARMLESS"))
		f.check(errors.Join(secretErr, harmlessErr))
		if capacity.Machine != "secret" || secret.Output != "" || harmless.Output != "plain" {
			t.Errorf("solver %s sees %q; the evaluator sees %q and %q", name, capacity.Machine, secret.Output, harmless.Output)
		}
	}
}

func TestNoisyForeignPluginStartsAndItsEmptyAnswerIsNoZero(t *testing.T) {
	t.Parallel()
	f := newFixture(t)
	e := f.open(plugin.KindEvaluator, "plugin", plugin.Options{"command": []string{self(t), "foreign"}}).(plugin.Evaluator)
	_, err := e.Evaluate(t.Context(), doing(""))
	wantFailure(t, err, "neither results nor a reason", "", false)
}

func TestBareNumberCannotStandForTwoObjectives(t *testing.T) {
	t.Parallel()
	e := newFixture(t).evaluator("serial")
	e.objectives = []string{"cost", "mass"}
	_, err := e.Evaluate(t.Context(), doing(""))
	wantFailure(t, err, "results named cost, mass", "", false)
}
