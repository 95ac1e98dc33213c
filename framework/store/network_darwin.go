package store

import "golang.org/x/sys/unix"

// onNetwork reports whether a folder may be on a network file system.
func onNetwork(folder string) bool {
	var status unix.Statfs_t
	return unix.Statfs(folder, &status) != nil || status.Flags&unix.MNT_LOCAL == 0
}
