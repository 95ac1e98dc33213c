package proctree

import "golang.org/x/sys/unix"

// States from <sys/proc.h>.
const (
	stateStopped = 4
	stateZombie  = 5
)

func processes() (all []process) {
	infos, _ := unix.SysctlKinfoProcSlice("kern.proc.all")
	for i := range infos {
		if p, alive := convert(&infos[i]); alive {
			all = append(all, p)
		}
	}
	return all
}

func inspect(id int) (p process, alive bool) {
	info, err := unix.SysctlKinfoProc("kern.proc.pid", id)
	if err != nil {
		return p, false
	}
	return convert(info)
}

func convert(info *unix.KinfoProc) (p process, alive bool) {
	id := int(info.Proc.P_pid)
	session, err := unix.Getsid(id)
	p = process{id: id, parent: int(info.Eproc.Ppid), group: int(info.Eproc.Pgid), session: session, stopped: info.Proc.P_stat == stateStopped}
	// Getsid(0) answers for the caller, not for the kernel's process 0.
	return p, id != 0 && err == nil && info.Proc.P_stat != stateZombie
}

// environment is not read on macOS, so only its group and its parent tie a process to a trial.
func environment(int) []byte { return nil }
