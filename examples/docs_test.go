// Package examples_test checks the study files that the manual shows.
package examples_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/framework/study"
	"github.com/kernel-qa/kqa/plugins/builtin"
)

var (
	fence         = regexp.MustCompile("(?ms)^ *```hcl\n(.*?)^ *```")
	studyBlock    = regexp.MustCompile(`(?m)^ *study "`)
	variableBlock = regexp.MustCompile(`(?m)^ *variable "`)
)

// namesFiles matches the evaluator options that name the reader's own programs and files, which do not exist here.
var namesFiles = regexp.MustCompile(`^(command|templates|files|.*_file)$`)

func TestStudyFilesInTheDocs(t *testing.T) {
	checked := 0
	for _, pattern := range []string{"../*.md", "../docs/*.md", "*.md", "*/*.md", "../plugins/*/*/*.md"} {
		pages, _ := filepath.Glob(pattern)
		for _, page := range pages {
			content, err := os.ReadFile(page)
			if err != nil {
				t.Fatal(err)
			}
			for _, match := range fence.FindAllSubmatchIndex(content, -1) {
				// The blank lines give each mistake its line on the page.
				above := strings.Repeat("\n", strings.Count(string(content[:match[2]]), "\n"))
				if err := check(t, page, above+string(content[match[2]:match[3]])); err != nil {
					t.Error(err)
				}
				checked++
			}
		}
	}
	if checked == 0 {
		t.Error("found no study file")
	}
}

// check does what kqa validate does, but for starting outside plugins. A fragment gets the blocks that it lacks.
func check(t *testing.T, page, source string) error {
	if !studyBlock.MatchString(source) {
		source += `study "fragment" {}` + "\n"
	}
	if !variableBlock.MatchString(source) {
		source += `variable "x" { type = "binary" }` + "\n"
	}
	s, err := study.Parse(page, []byte(source), study.Overrides{})
	if err != nil {
		return err
	}
	config := plugin.Config{Directory: t.TempDir(), WorkDirectory: t.TempDir(), Parallel: s.Settings.Parallel}
	for _, objective := range s.Goals.Objectives {
		config.Objectives = append(config.Objectives, objective.Name)
	}
	for _, dimension := range s.Goals.Space.Dimensions {
		config.Variables = append(config.Variables, dimension.Label)
	}
	plugins := builtin.Plugins()
	for _, block := range s.Blocks {
		if block.Name == "plugin" || slices.ContainsFunc(s.Commands, func(c study.Command) bool { return c.Kind == block.Kind && c.Name == block.Name }) {
			continue
		}
		i := slices.IndexFunc(plugins, func(p plugin.Plugin) bool { return plugin.KindOf(p) == block.Kind && p.Describe().Name == block.Name })
		if i < 0 {
			return block.Blame(fmt.Errorf("there is no built-in %s %q, and no plugin block for it", block.Kind, block.Name))
		}
		if config.Options, err = block.Options(plugins[i].Describe()); err != nil {
			return err
		}
		err := plugins[i].Configure(t.Context(), config)
		if blamed, ok := errors.AsType[*plugin.OptionError](err); err != nil && (!ok || !namesFiles.MatchString(blamed.Option)) {
			return block.Blame(err)
		}
	}
	return nil
}

func TestAWrongStudyFileIsNoticed(t *testing.T) {
	for _, source := range []string{`solver "sa" { sweps = 1 }`, `solver "unheard_of" {}`, `budget = 1`} {
		if check(t, "page.md", source+"\n") == nil {
			t.Errorf("%s passed", source)
		}
	}
}
