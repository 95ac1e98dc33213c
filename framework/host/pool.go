package host

import (
	"context"
	"slices"
	"sync"
)

// pool hands out the processes of an evaluator: one per trial if it is serial, and otherwise one for all.
type pool struct {
	supervisor *supervisor

	// starting lets the trials of a concurrent evaluator wait for one new process.
	starting sync.Mutex
	mutex    sync.Mutex
	workers  []*worker
}

type worker struct {
	*process
	// trials counts those in flight. It stands still once the process is gone, and so tells how many that affected.
	trials int
	// retired workers take no more trials, and are discarded after their last.
	retired bool
}

// acquire returns a worker for one trial. One that is alone is started for this trial, and ends with it.
func (p *pool) acquire(ctx context.Context, alone bool) (*worker, error) {
	serial := p.supervisor.description.Evaluator.Serial
	if !alone {
		if !serial {
			p.starting.Lock()
			defer p.starting.Unlock()
		}
		if w := p.available(serial); w != nil {
			return w, nil
		}
	}
	process, _, err := p.supervisor.start(ctx)
	if err != nil {
		return nil, err
	}
	w := &worker{process: process, trials: 1, retired: alone}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.workers = append(p.workers, w)
	return w, nil
}

func (p *pool) available(serial bool) *worker {
	withheld := len(p.supervisor.host.withheld(p.supervisor.entry))
	defer p.sweep()
	p.mutex.Lock()
	defer p.mutex.Unlock()
	for _, w := range p.workers {
		// A plugin that was opened after this process may have named a secret that the process has.
		w.retired = w.retired || w.exitsWithin(0) || w.withheld < withheld
		if !w.retired && (w.trials == 0 || !serial) {
			w.trials++
			return w
		}
	}
	return nil
}

// release ends a trial's use of a worker.
func (p *pool) release(w *worker, retire bool) {
	defer p.sweep()
	p.mutex.Lock()
	defer p.mutex.Unlock()
	w.trials--
	w.retired = w.retired || retire
}

// abandon gives up a worker that crashed, and reports whether several trials were in it.
func (p *pool) abandon(w *worker) (shared bool) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.workers = slices.DeleteFunc(p.workers, func(other *worker) bool { return other == w })
	return w.trials > 1
}

func (p *pool) sweep() {
	var done []*worker
	p.mutex.Lock()
	p.workers = slices.DeleteFunc(p.workers, func(w *worker) bool {
		if w.retired && w.trials == 0 {
			done = append(done, w)
		}
		return w.retired && w.trials == 0
	})
	p.mutex.Unlock()
	for _, w := range done {
		w.discard()
	}
}
