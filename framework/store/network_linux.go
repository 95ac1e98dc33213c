package store

import (
	"slices"

	"golang.org/x/sys/unix"
)

// networkTypes are the magic numbers of file systems that several machines may share.
// FUSE is among them since it hides what is behind it, such as sshfs or GlusterFS.
var networkTypes = []uint32{
	unix.NFS_SUPER_MAGIC, unix.SMB_SUPER_MAGIC, unix.SMB2_SUPER_MAGIC, unix.CIFS_SUPER_MAGIC, unix.CEPH_SUPER_MAGIC,
	unix.AFS_SUPER_MAGIC, unix.AFS_FS_MAGIC, unix.CODA_SUPER_MAGIC, unix.OCFS2_SUPER_MAGIC, unix.V9FS_MAGIC, unix.FUSE_SUPER_MAGIC,
	0x0bd00bd0, // Lustre
	0x47504653, // GPFS
	0x19830326, // BeeGFS
	0xaad7aaea, // PanFS
	0x01161970, // GFS2
	0x18031977, // WekaFS
}

// onNetwork reports whether a folder may be on a network file system.
func onNetwork(folder string) bool {
	var status unix.Statfs_t
	return unix.Statfs(folder, &status) != nil || slices.Contains(networkTypes, uint32(status.Type))
}
