package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// errLocked means that another process is writing to the store.
var errLocked = errors.New("another kqa is writing to it: wait for that to end, or stop it with Ctrl-C")

// lockPatience outlasts a reader's glance at the lock, and the last moments of a killed writer.
const lockPatience = time.Second

// lockPath is the same for every symbolic link to a store.
func lockPath(path string) string {
	if resolved, err := filepath.EvalSymlinks(path); err == nil {
		path = resolved
	}
	return path + ".lock"
}

// acquireLock takes the writer's lock, which the system releases however the process ends.
func acquireLock(ctx context.Context, path string) (*flock.Flock, error) {
	patience, cancel := context.WithTimeout(ctx, lockPatience)
	defer cancel()
	for {
		lock := flock.New(lockPath(path), flock.SetPermissions(0o666))
		_, err := lock.TryLockContext(patience, 10*time.Millisecond)
		switch {
		case errors.Is(err, context.DeadlineExceeded):
			return nil, errLocked
		case err != nil:
			return nil, fmt.Errorf("cannot lock it (%w): name a file in a folder that you can write to with --db", err)
		}
		held, err := lock.Stat()
		if err != nil {
			return nil, errors.Join(err, lock.Close())
		}
		// The previous writer may have removed the file between our opening and our locking it.
		if named, err := os.Stat(lock.Path()); err == nil && os.SameFile(held, named) {
			return lock, nil
		}
		if err := lock.Close(); err != nil {
			return nil, err
		}
	}
}

func releaseLock(lock *flock.Flock) error {
	// Windows cannot remove an open file, and one that is left behind does no harm.
	_ = os.Remove(lock.Path())
	return lock.Close()
}

func isLocked(path string) bool {
	lock := flock.New(lockPath(path), flock.SetFlag(os.O_RDONLY))
	free, err := lock.TryRLock()
	return errors.Join(err, lock.Close()) == nil && !free
}
