package host

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
)

// command builds the command that starts a plugin.
func (h *Host) command(entry Entry, withheld, added []string) (*exec.Cmd, error) {
	var cmd *exec.Cmd
	switch {
	case entry.Builtin != nil:
		if !servesChildren.Load() {
			return nil, errors.New("the program must call host.ServeChild before it opens a built-in plugin")
		}
		self, err := os.Executable()
		if err != nil {
			return nil, err
		}
		cmd = exec.Command(self, pluginArgument, string(entry.Kind), entry.Name)
	case len(entry.Arguments) == 0 || entry.Arguments[0] == "":
		return nil, errors.New("the command is empty")
	default:
		path, err := findProgram(entry.Arguments[0], h.config.Directory)
		if err != nil {
			return nil, err
		}
		cmd = exec.Command(path, entry.Arguments[1:]...)
		// Python would otherwise hold back what it prints, and lose it in a crash.
		cmd.Env = []string{"PYTHONUNBUFFERED=1"}
	}
	// These would make a Go plugin expect TLS or multiplexing.
	withheld = slices.Concat(withheld, []string{"PLUGIN_CLIENT_CERT", "PLUGIN_MULTIPLEX_GRPC", "PLUGIN_UNIX_SOCKET_GROUP"})
	cmd.Dir = h.config.Directory
	inherited := slices.DeleteFunc((&exec.Cmd{Dir: cmd.Dir}).Environ(), func(variable string) bool {
		name, _, _ := strings.Cut(variable, "=")
		return slices.ContainsFunc(withheld, func(secret string) bool { return strings.EqualFold(secret, name) })
	})
	cmd.Env = slices.Concat(cmd.Env, inherited, added)
	return cmd, nil
}

func findProgram(name, directory string) (string, error) {
	local, err := name, error(nil)
	if !filepath.IsAbs(name) {
		if local, err = filepath.Abs(filepath.Join(directory, name)); err != nil {
			return "", err
		}
	}
	if filepath.Base(name) == name {
		path, err := exec.LookPath(name)
		if err == nil {
			return path, nil
		}
		if _, err := os.Stat(local); err == nil {
			return "", fmt.Errorf("%s is not on the PATH; write ./%s for the file in %s", name, name, filepath.Dir(local))
		}
		return "", fmt.Errorf("%q is not on the PATH; give the program and each argument as a string of its own", name)
	}
	path, err := exec.LookPath(local)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "", fmt.Errorf("%s does not exist", local)
	case errors.Is(err, fs.ErrPermission) && runtime.GOOS != "windows":
		return "", fmt.Errorf("%s is not executable; run chmod +x on it", local)
	}
	return path, err
}
