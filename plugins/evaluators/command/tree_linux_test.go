package command_test

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/plugins/evaluators/command"
)

// family starts a plain child, one that ignores TERM, one that has left the group with an empty environment, and a daemon.
// Each writes its own process id, once it is what it should be.
const family = `
echo started
trap 'echo terminated; exit 1' TERM
stay='echo $$ >>pids; exec sleep 300'
sh -c "$stay" &
sh -c "trap '' TERM; $stay" &
env -i setsid sh -c "$stay" &
(setsid sh -c "$stay" &)
wait`

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Errorf("still waiting until %s", what)
			return
		}
	}
}

func awaitChildren(t *testing.T, directory string, count int) (pids []string) {
	t.Helper()
	eventually(t, "the children have started", func() bool {
		content, _ := os.ReadFile(filepath.Join(directory, "pids"))
		pids = strings.Fields(string(content))
		return len(pids) == count
	})
	return pids
}

func awaitEnd(t *testing.T, pids []string) {
	t.Helper()
	for _, pid := range pids {
		eventually(t, "process "+pid+" has ended", func() bool {
			stat, err := os.ReadFile("/proc/" + pid + "/stat")
			return err != nil || strings.Contains(string(stat), ") Z ")
		})
	}
}

func TestTheEndOfATrialEndsItsWholeTree(t *testing.T) {
	t.Parallel()
	evaluator, directory := mustConfigure(t, plugin.Options{"command": script(family)}, nil)
	ctx, cancel := context.WithCancel(t.Context())
	children := make(chan []string, 1)
	go func() {
		children <- awaitChildren(t, directory, 4)
		cancel()
	}()
	if failure := failureOf(ctx, t, evaluator); failure.Output != "started\nterminated\n" {
		t.Errorf("the program got no TERM first, or its output was lost: %+v", *failure)
	}
	awaitEnd(t, <-children)
}

func TestABackgroundChildNeitherHoldsUpNorOutlivesItsTrial(t *testing.T) {
	t.Parallel()
	evaluator, directory := mustConfigure(t, plugin.Options{"command": script("sleep 300 & echo $! >pids; echo 5")}, nil)
	if got := mustEvaluate(t, evaluator).Results["y"]; got != 5 {
		t.Errorf("got %v", got)
	}
	awaitEnd(t, awaitChildren(t, directory, 1))
}

func TestNoChildOutlivesAKilledEvaluator(t *testing.T) {
	t.Parallel()
	const variable = "KQA_TEST_DOOMED_IN"
	if directory := os.Getenv(variable); directory != "" {
		evaluator := command.New()
		options := evaluator.Describe().WithDefaults(plugin.Options{"command": script(family)})
		if err := evaluator.Configure(t.Context(), plugin.Config{Options: options, Directory: directory}); err != nil {
			t.Fatal(err)
		}
		mustEvaluate(t, evaluator)
	}
	directory := t.TempDir()
	doomed := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	doomed.Env = append(os.Environ(), variable+"="+directory)
	if err := doomed.Start(); err != nil {
		t.Fatal(err)
	}
	pids := awaitChildren(t, directory, 4)
	_ = doomed.Process.Kill()
	_ = doomed.Wait()
	awaitEnd(t, pids)
}
