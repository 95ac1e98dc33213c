package slurm

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"
)

// entry is a job as squeue lists it.
type entry struct {
	id    int
	state string
}

func (e entry) ended() bool {
	return slices.Contains([]string{
		"BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "TIMEOUT",
	}, e.state)
}

// wasAccepted reports whether the entry stands for a submission. A cancelled job may be one that an earlier run withdrew.
func (e entry) wasAccepted() bool { return e.state != "" && e.state != "CANCELLED" }

// listJobs returns the user's newest job of each name. It needs no accounting database.
func listJobs() (map[string]entry, error) {
	listing, err := call("squeue", "--noheader", "--all", "--states=all", "--user="+strconv.Itoa(os.Getuid()), "--format=%A|%T|%j")
	if err != nil {
		return nil, err
	}
	jobs := map[string]entry{}
	for line := range strings.Lines(string(listing)) {
		if fields := strings.SplitN(strings.TrimSpace(line), "|", 3); len(fields) == 3 {
			if id, err := strconv.Atoi(fields[0]); err == nil && id > jobs[fields[2]].id {
				jobs[fields[2]] = entry{id: id, state: fields[1]}
			}
		}
	}
	return jobs, nil
}

// queue lets all the trials in flight share each query of Slurm's queue.
type queue struct {
	interval time.Duration
	list     func() (map[string]entry, error)

	mutex    sync.Mutex
	upcoming *query

	// querying keeps queries from piling up behind a slow controller, and guards failing.
	querying sync.Mutex
	failing  bool
}

type query struct {
	timer *time.Timer
	due   time.Time
	done  chan struct{}
	jobs  map[string]entry
	err   error
}

// next returns the queue as a query that starts after this call finds it, and within the time given.
// It waits out a controller that does not answer, because the jobs run on.
func (q *queue) next(ctx context.Context, within time.Duration) (map[string]entry, error) {
	const shortest = time.Second
	for {
		joined := q.join(min(max(within, shortest), q.interval))
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-joined.done:
		}
		if joined.err == nil {
			return joined.jobs, nil
		}
		within = q.interval
	}
}

func (q *queue) join(within time.Duration) *query {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	due := time.Now().Add(within)
	if q.upcoming == nil {
		q.upcoming = &query{timer: time.AfterFunc(within, q.run), due: due, done: make(chan struct{})}
	} else if due.Before(q.upcoming.due) && q.upcoming.timer.Stop() {
		q.upcoming.due = due
		q.upcoming.timer.Reset(within)
	}
	return q.upcoming
}

func (q *queue) run() {
	q.querying.Lock()
	defer q.querying.Unlock()
	q.mutex.Lock()
	current := q.upcoming
	q.upcoming = nil
	q.mutex.Unlock()

	current.jobs, current.err = q.list()
	if current.err != nil && !q.failing {
		// The host shows the user a line with this prefix.
		fmt.Fprintf(os.Stderr, "[WARN] waiting for Slurm to answer: %v\n", current.err)
	}
	q.failing = current.err != nil
	close(current.done)
}
