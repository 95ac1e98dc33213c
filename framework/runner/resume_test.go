package runner

import (
	"context"
	"errors"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/trial"
)

// roughBowl fails in one region, and has noise that depends on the trial's number alone.
func roughBowl(ctx context.Context, t plugin.Trial) (plugin.Results, error) {
	if t.Floats("x")[0] > 3 {
		return nil, errors.New("diverged")
	}
	results, err := bowl(ctx, t)
	results["value"] += rand.New(rand.NewPCG(1, uint64(t.Number))).NormFloat64()
	return results, err
}

// runInterrupted interrupts a study in the evaluation of every third trial, and runs it again until it ends.
func runInterrupted(t *testing.T, blocks []string) (trials []trial.Trial, interrupts int) {
	var mutex sync.Mutex
	var interrupt context.CancelFunc
	interrupted, finished := map[int]plugin.Trial{}, map[int]bool{}
	l := newLab(t, func(ctx context.Context, asked plugin.Trial) (plugin.Results, error) {
		mutex.Lock()
		defer mutex.Unlock()
		before, again := interrupted[asked.Number]
		if finished[asked.Number] || again && !cmp.Equal(before, asked) {
			t.Errorf("evaluated again: %+v, earlier %+v", asked, before)
		}
		if asked.Number%3 == 0 && !again || ctx.Err() != nil {
			interrupted[asked.Number] = asked
			interrupt()
			return nil, ctx.Err()
		}
		finished[asked.Number] = true
		return roughBowl(ctx, asked)
	})
	for ; ; interrupts++ {
		var ctx context.Context
		ctx, interrupt = context.WithCancel(t.Context())
		ended, err := l.try(ctx, blocks...)
		interrupt()
		if err == nil {
			return ended.Trials, interrupts
		}
		if !errors.Is(err, context.Canceled) || ended.StopReason() != StopInterrupted {
			t.Fatalf("stopped for %q with %v", ended.StopReason(), err)
		}
	}
}

func TestAResumedStudyHasTheTrialsOfAnUnbrokenOne(t *testing.T) {
	t.Parallel()
	plain, batch := settings("budget = 30", "initial = 5"), settings("budget = 30", "initial = 5", "parallel = 4", "batch = true")
	for name, blocks := range map[string][]string{
		"adaptive":       {plain, grid},
		"kernel":         {plain, grid, `surrogate "kernel" { beta = 0.01 }`},
		"adaptive batch": {batch, grid},
		"kernel batch":   {batch, grid, `surrogate "kernel" {}`},
		"noisy":          {settings("budget = 30", "initial = 5", "repeats = 2"), grid},
		"noisy batch":    {settings("budget = 30", "initial = 5", "noisy = true", "parallel = 4", "batch = true"), grid},
		"two objectives": {plain, grid, `objective "value" {}`, `objective "sum" {}`},
		"constraints":    {plain, grid, `constraint "a" { condition = var.x[0] + var.x[1] == 1 }`, `constraint "b" { condition = result.sum <= 3 }`},
		"continuous":     {plain, strings.Replace(grid, "integer", "real", 1)},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			blocks = append(blocks, blackBox)
			resumed, interrupts := runInterrupted(t, blocks)
			if diff := cmp.Diff(course(newLab(t, roughBowl).run(StopBudget, blocks...).Trials), course(resumed)); diff != "" || interrupts < 7 {
				t.Errorf("after %d interrupts: %s", interrupts, diff)
			}
		})
	}
}

func TestALargerBudgetContinuesAndAnotherSeedDiffers(t *testing.T) {
	t.Parallel()
	whole := newLab(t, bowl).run(StopBudget, settings("budget = 20"), grid, blackBox).Trials
	same, other := newLab(t, bowl), newLab(t, bowl)
	same.run(StopBudget, settings("budget = 4"), grid, blackBox)
	if diff := cmp.Diff(course(whole), course(same.run(StopBudget, settings("budget = 20"), grid, blackBox).Trials)); diff != "" {
		t.Error(diff)
	}
	other.run(StopBudget, settings("budget = 4"), grid, blackBox)
	reseeded := other.run(StopBudget, settings("budget = 20", "seed = 2"), grid, blackBox).Trials
	if !cmp.Equal(course(whole[:4]), course(reseeded[:4])) || cmp.Equal(whole[4].Point, reseeded[4].Point) || !strings.Contains(other.said, "seed: 1 -> 2") {
		t.Errorf("said %q of %q", other.said, course(reseeded))
	}
}

func TestAPendingPointThatAnEditForbidsIsNotEvaluated(t *testing.T) {
	t.Parallel()
	ctx, interrupt := context.WithCancel(t.Context())
	l := newLab(t, func(context.Context, plugin.Trial) (plugin.Results, error) { interrupt(); return nil, ctx.Err() })
	if _, err := l.try(ctx, settings("budget = 3"), grid, blackBox, `constraint "c" { condition = var.x[0] >= 1 }`); err == nil {
		t.Fatal("not interrupted")
	}
	l.evaluate = bowl
	ended := l.run(StopBudget, settings("budget = 3"), grid, blackBox, `constraint "c" { condition = var.x[0] <= 0 }`)
	if first := ended.Trials[0]; first.State != trial.Failed || !first.Transient || ended.Counts().Failed != 1 {
		t.Errorf("%+v", ended.Trials)
	}
}

func TestARunLeavesAPersonsTrialsPending(t *testing.T) {
	t.Parallel()
	l, blocks := newLab(t, bowl), []string{settings("initial = 2"), threeBits, blackBox}
	if _, err := Ask(t.Context(), l.config(blocks...), 3); err != nil {
		t.Fatal(err)
	}
	ended := l.run(StopExhausted, blocks...)
	if counts := ended.Counts(); counts.Pending != 3 || counts.Evaluations != 5 {
		t.Errorf("%+v", counts)
	}
	checkDistinct(t, ended.Trials)
}
