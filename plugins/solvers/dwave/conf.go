package dwave

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"gopkg.in/ini.v1"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/text"
)

// defaultsSection is the part of dwave.conf that every profile inherits.
const defaultsSection = "defaults"

// loadSettings reads dwave.conf, then the environment, then the block. Later ones win.
func loadSettings(options plugin.Options) (settings, error) {
	merged, err := readProfile(cmp.Or(options.String("profile"), os.Getenv("DWAVE_PROFILE")))
	if err != nil {
		return nil, err
	}
	environment, block := settings{}, settings{}
	fromEnvironment := func(key, name string) { environment[key] = setting{strings.TrimSpace(os.Getenv(name)), name} }
	for _, key := range []string{"token", "endpoint", "region", "solver", "proxy", "headers"} {
		fromEnvironment(key, "DWAVE_API_"+strings.ToUpper(key))
		block[key] = setting{strings.TrimSpace(options.String(key)), "the study's solver block"}
	}
	fromEnvironment("metadata_api_endpoint", "DWAVE_METADATA_API_ENDPOINT")
	merged.override(environment)
	merged.override(block)
	return merged, nil
}

// confFiles lists the system's files and then the user's. Ocean also reads ./dwave.conf, by which a folder
// from someone else could send the user's token to any endpoint.
func confFiles() []string {
	var folders []string
	home, _ := os.UserHomeDir()
	switch runtime.GOOS {
	case "windows":
		folders = []string{filepath.Join(os.Getenv("PROGRAMDATA"), "dwavesystem"), filepath.Join(os.Getenv("LOCALAPPDATA"), "dwavesystem")}
	case "darwin":
		folders = []string{"/Library/Application Support", filepath.Join(home, "Library", "Application Support")}
	default:
		folders = filepath.SplitList(cmp.Or(os.Getenv("XDG_CONFIG_DIRS"), "/etc/xdg"))
		folders = append(folders, cmp.Or(os.Getenv("XDG_CONFIG_HOME"), filepath.Join(home, ".config")))
	}
	var files []string
	for _, folder := range folders {
		if filepath.IsAbs(folder) {
			files = append(files, filepath.Join(folder, "dwave", "dwave.conf"))
		}
	}
	return files
}

// conf is the merged sections of all files.
type conf struct {
	sections map[string]settings
	// profiles lists the sections in order, without the defaults.
	profiles []string
}

func readProfile(profile string) (settings, error) {
	c := &conf{sections: map[string]settings{}}
	files, named := confFiles(), os.Getenv("DWAVE_CONFIG_FILE")
	if named != "" {
		files = []string{expandPath(named)}
	}
	for _, file := range files {
		if err := c.read(file); err != nil && (named != "" || !errors.Is(err, fs.ErrNotExist)) {
			return nil, fmt.Errorf("read D-Wave's configuration: %w", err)
		}
	}
	profile = cmp.Or(profile, c.sections[defaultsSection]["profile"].value)
	if profile == "" && len(c.profiles) > 0 {
		profile = c.profiles[0]
	}
	if profile != "" && c.sections[profile] == nil {
		return nil, fmt.Errorf("there is no profile %q in %s, only %q", profile, strings.Join(files, " or "), c.profiles)
	}
	merged := settings{}
	maps.Copy(merged, c.sections[defaultsSection])
	maps.Copy(merged, c.sections[profile])
	return merged, nil
}

func expandPath(path string) string {
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(filepath.ToSlash(path), "~/") {
		path = filepath.Join(home, path[2:])
	}
	return os.ExpandEnv(path)
}

// read follows Python's configparser. The parser's own errors quote the line, which may hold the token.
func (c *conf) read(file string) error {
	data, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	content, _, err := text.Decode(data)
	if err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	parsed, err := ini.LoadSources(ini.LoadOptions{
		InsensitiveKeys: true, IgnoreInlineComment: true, IgnoreContinuation: true, AllowPythonMultilineValues: true,
	}, []byte(text.UnixLines(content)+"\n"))
	if err != nil {
		return fmt.Errorf(`%s has a line that is neither "[profile]", "key = value" nor a comment`, file)
	}
	for _, section := range parsed.Sections() {
		name := section.Name()
		if name == ini.DefaultSection {
			name = defaultsSection
		}
		if name != defaultsSection && !slices.Contains(c.profiles, name) {
			c.profiles = append(c.profiles, name)
		}
		if c.sections[name] == nil {
			c.sections[name] = settings{}
		}
		for _, key := range section.Keys() {
			c.sections[name][key.Name()] = setting{strings.ReplaceAll(strings.TrimSpace(key.Value()), "%%", "%"), file}
		}
	}
	return nil
}
