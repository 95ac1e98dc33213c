package proctree

import (
	"os"
	"strconv"
	"strings"
)

func processes() (all []process) {
	entries, _ := os.ReadDir("/proc")
	for _, entry := range entries {
		if id, err := strconv.Atoi(entry.Name()); err == nil {
			if p, alive := inspect(id); alive {
				all = append(all, p)
			}
		}
	}
	return all
}

// inspect reads "id (name) state parent group session ...", where the name may hold any character.
func inspect(id int) (p process, alive bool) {
	stat := string(procFile(id, "stat"))
	fields := strings.Fields(stat[strings.LastIndexByte(stat, ')')+1:])
	if len(fields) < 4 || fields[0] == "Z" || fields[0] == "X" {
		return p, false
	}
	p = process{id: id, stopped: fields[0] == "T"}
	p.parent, _ = strconv.Atoi(fields[1])
	p.group, _ = strconv.Atoi(fields[2])
	p.session, _ = strconv.Atoi(fields[3])
	return p, true
}

func environment(id int) []byte { return procFile(id, "environ") }

// procFile is empty for a process that has ended or that hides from this user.
func procFile(id int, name string) []byte {
	content, _ := os.ReadFile("/proc/" + strconv.Itoa(id) + "/" + name)
	return content
}
