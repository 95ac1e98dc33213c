package store

import (
	"path/filepath"

	"golang.org/x/sys/windows"
)

// onNetwork reports whether a folder may be on a network file system.
func onNetwork(folder string) bool {
	absolute, err := filepath.Abs(folder)
	if err != nil {
		return true
	}
	root, err := windows.UTF16PtrFromString(filepath.VolumeName(absolute) + `\`)
	return err != nil || windows.GetDriveType(root) == windows.DRIVE_REMOTE
}
