// Package slurm is the evaluator that runs each trial as a Slurm batch job.
//
// A job's name and folder follow from its trial alone, so a run that starts after a killed one finds the jobs
// of that run instead of submitting them again.
package slurm

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/plugins/internal/job"
)

type evaluator struct {
	plan  *job.Plan
	flags []string
	queue *queue

	calls sync.WaitGroup
	// closing ends the calls that are still waiting when the host stops in order.
	closing context.Context
	stop    context.CancelFunc

	mutex sync.Mutex
	// abandoned holds the jobs that nobody waits for. They are cancelled by Close, which a killed host never calls.
	abandoned map[string]batchJob
}

// New returns the evaluator, not yet configured.
func New() plugin.Evaluator {
	e := &evaluator{abandoned: map[string]batchJob{}}
	e.closing, e.stop = context.WithCancel(context.Background())
	return e
}

func (*evaluator) Describe() plugin.Description {
	return plugin.Description{
		Name:    "slurm",
		Summary: "Runs a program as one Slurm batch job for each trial.",
		Options: slices.Concat(job.Options(), []plugin.Option{
			{Name: "partition", Type: plugin.String, Doc: "The partition to submit to."},
			{Name: "cpus", Type: plugin.Int, Min: new(1.0), Doc: "CPUs for each job (--cpus-per-task)."},
			{Name: "memory", Type: plugin.String, Doc: `Memory for each job, such as "4G" (--mem).`},
			{Name: "time", Type: plugin.Duration, Min: new(1.0),
				Doc: "The time limit of each job, rounded up to minutes. Unlike timeout, it does not count the wait in the queue."},
			{Name: "flags", Type: plugin.StringList, Doc: `More arguments for sbatch, such as "--gres=gpu:1".`},
			{Name: "poll_interval", Type: plugin.Duration, Default: 10 * time.Second, Min: new(0.1),
				Doc: "The longest time between two queries of the queue."},
		}),
	}
}

func (e *evaluator) Configure(_ context.Context, config plugin.Config) (err error) {
	if e.plan, err = job.NewPlan(config); err != nil {
		return err
	}
	e.queue = &queue{interval: config.Options.Duration("poll_interval"), list: listJobs}
	e.flags, err = sbatchFlags(config.Options)
	return err
}

func (e *evaluator) Evaluate(ctx context.Context, trial plugin.Trial) (plugin.Evaluation, error) {
	e.calls.Add(1)
	defer e.calls.Done()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(e.closing, cancel)()

	if err := checkCommands(); err != nil {
		return plugin.Evaluation{}, err
	}
	prepared, err := e.plan.Job(trial)
	if err != nil {
		return plugin.Evaluation{}, err
	}
	batch := batchJob{prepared}
	e.mutex.Lock()
	delete(e.abandoned, batch.Name)
	e.mutex.Unlock()

	var final entry
	if err = e.submitOnce(ctx, batch); err == nil {
		final, err = e.await(ctx, batch)
	}
	switch {
	case err == nil:
		return batch.outcome(final)
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		if batch.has(statusFile) && !batch.has(withdrawnFile) {
			return batch.outcome(entry{}) // It finished since the last query.
		}
		reason := "timed out, its wait in the queue included"
		if err := cancelJobs(batch); err != nil {
			reason += fmt.Sprintf(", and its job %s could not be cancelled: %v", batch.Name, err)
		}
		return plugin.Evaluation{}, batch.Fail(reason, batch.output())
	case ctx.Err() != nil:
		e.mutex.Lock()
		defer e.mutex.Unlock()
		e.abandoned[batch.Name] = batch
	}
	return plugin.Evaluation{}, err
}

// submitOnce submits the job unless an earlier run did. The script is written before sbatch is called, and the
// receipt after: with a script but no receipt, only the queue can tell.
func (e *evaluator) submitOnce(ctx context.Context, batch batchJob) error {
	switch {
	case batch.has(withdrawnFile):
		// The old job has the same name and folder, so it must be gone first.
		if _, err := e.await(ctx, batch); err != nil {
			return err
		}
	case batch.has(receiptFile):
		return nil
	case batch.has(scriptFile):
		if found, err := e.wasSubmitted(ctx, batch); found || err != nil {
			return err
		}
	}
	if err := batch.prepare(); err != nil {
		return err
	}
	receipt, refusal := batch.submit(e.flags)
	if refusal == nil {
		_ = os.WriteFile(batch.path(receiptFile), receipt, 0o666) // Without it the next run asks the queue.
		return nil
	}
	// sbatch may give up on a slow controller that has taken the job all the same.
	if found, err := e.wasSubmitted(ctx, batch); found || err != nil {
		return err
	}
	return &plugin.Failure{Message: refusal.Error(), Transient: true}
}

func (e *evaluator) wasSubmitted(ctx context.Context, batch batchJob) (bool, error) {
	jobs, err := e.queue.next(ctx, 0)
	if err != nil {
		return false, err
	}
	listed, found := jobs[batch.Name]
	return listed.wasAccepted() || !found && batch.has(logFile), nil
}

// await returns the job's last entry in the queue, which is empty if Slurm has forgotten the job.
func (e *evaluator) await(ctx context.Context, batch batchJob) (entry, error) {
	// A network file system can show a node's files late.
	const fileDelay = time.Minute
	var endedAt time.Time
	for began := time.Now(); ; {
		// Short jobs are noticed soon, and long ones cost the controller little.
		jobs, err := e.queue.next(ctx, time.Since(began)/4)
		if err != nil {
			return entry{}, err
		}
		listed, found := jobs[batch.Name]
		if found && !listed.ended() {
			continue
		}
		if endedAt.IsZero() {
			endedAt = time.Now()
		}
		if listed.state != "COMPLETED" || batch.has(statusFile) || time.Since(endedAt) > fileDelay {
			return listed, nil
		}
		_, _ = os.ReadDir(batch.path(".")) // Listing the folder refreshes NFS's cache.
	}
}

// Close cancels the jobs of the trials that were interrupted.
func (e *evaluator) Close() error {
	e.stop()
	e.calls.Wait()
	e.mutex.Lock()
	defer e.mutex.Unlock()
	var unfinished []batchJob
	for _, batch := range e.abandoned {
		// A job that has just finished keeps its result for the next run.
		if !batch.has(statusFile) {
			unfinished = append(unfinished, batch)
		}
	}
	clear(e.abandoned)
	if err := cancelJobs(unfinished...); err != nil {
		return fmt.Errorf("%d Slurm jobs are still running, and the next run will pick them up: %w", len(unfinished), err)
	}
	return nil
}
