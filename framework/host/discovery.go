package host

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/kernel-qa/kqa/framework/internal/suggest"
	"github.com/kernel-qa/kqa/framework/plugin"
)

// Entry is a plugin that a host can open.
type Entry struct {
	Kind plugin.Kind
	Name string
	// Builtin describes a plugin that is part of this executable. Any other has Arguments, its command line.
	Builtin   *plugin.Description
	Arguments []string
}

func (e Entry) String() string { return fmt.Sprintf("%s %q", e.Kind, e.Name) }

// SearchPath returns the given folders, then those in KQA_PLUGIN_PATH, then kqa/plugins in the user's config folder.
func SearchPath(first []string) []string {
	path := slices.Concat(first, filepath.SplitList(os.Getenv("KQA_PLUGIN_PATH")))
	if config, err := os.UserConfigDir(); err == nil {
		path = append(path, filepath.Join(config, "kqa", "plugins"))
	}
	return slices.DeleteFunc(path, func(folder string) bool { return folder == "" })
}

// List returns the plugins by kind and name, without starting any. Of two with one name, it has the one that Open takes.
func (h *Host) List() []Entry {
	var entries []Entry
	for _, command := range h.config.Commands {
		entries = append(entries, Entry{Kind: command.Kind, Name: command.Name, Arguments: command.Arguments})
	}
	for _, builtin := range slices.Concat(h.config.Builtins, []plugin.Plugin{&launcher{}}) {
		description := builtin.Describe()
		entries = append(entries, Entry{Kind: plugin.KindOf(builtin), Name: description.Name, Builtin: &description})
	}
	for _, folder := range h.config.SearchPath {
		entries = append(entries, discover(folder)...)
	}
	order := func(a, b Entry) int {
		return cmp.Or(slices.Index(plugin.Kinds(), a.Kind)-slices.Index(plugin.Kinds(), b.Kind), cmp.Compare(a.Name, b.Name))
	}
	slices.SortStableFunc(entries, order)
	return slices.CompactFunc(entries, func(a, b Entry) bool { return order(a, b) == 0 })
}

// discover lists the files named kqa-KIND-NAME. One that is not executable is listed too, so that opening it says so.
func discover(folder string) (entries []Entry) {
	folder, _ = filepath.Abs(folder)
	files, _ := os.ReadDir(folder)
	for _, file := range files {
		base := file.Name()
		if runtime.GOOS == "windows" {
			base = strings.TrimSuffix(base, filepath.Ext(base))
		}
		for _, kind := range plugin.Kinds() {
			if name, found := strings.CutPrefix(base, "kqa-"+string(kind)+"-"); found && name != "" && !file.IsDir() {
				entries = append(entries, Entry{Kind: kind, Name: name, Arguments: []string{filepath.Join(folder, file.Name())}})
			}
		}
	}
	return entries
}

func (h *Host) find(kind plugin.Kind, name string) (Entry, error) {
	missing := &NotFoundError{Kind: kind, Name: name}
	for _, entry := range h.List() {
		if entry.Kind == kind && entry.Name == name {
			return entry, nil
		}
		if entry.Kind == kind {
			missing.Known = append(missing.Known, entry.Name)
		}
	}
	return Entry{}, missing
}

// NotFoundError says that no plugin of a kind has some name.
type NotFoundError struct {
	Kind  plugin.Kind
	Name  string
	Known []string
}

func (e *NotFoundError) Error() string {
	message := fmt.Sprintf("there is no %s %q. %s", e.Kind, e.Name, suggest.Hint(e.Name, string(e.Kind)+"s", e.Known))
	if suggest.Closest(e.Name, e.Known) != "" {
		return message
	}
	return fmt.Sprintf("%s To add it, declare it in a plugin block, or put kqa-%s-%s in a folder given by --plugin-dir or KQA_PLUGIN_PATH", message, e.Kind, e.Name)
}
