//go:build !linux && !darwin && !windows

package store

// onNetwork assumes the worst, since the rollback journal is safe everywhere.
func onNetwork(string) bool { return true }
