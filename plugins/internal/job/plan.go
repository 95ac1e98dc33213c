// Package job turns a trial into one run of a program, and that run into results.
// The command evaluator runs the program here, and the slurm evaluator on a cluster.
package job

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/plugins/internal/results"
)

// Plan is the checked options: what all trials have in common.
type Plan struct {
	studyDirectory, workDirectory string
	// labels names the dimensions, if they are known.
	labels []string

	// written is the command as the user gave it, for messages.
	written     string
	program     string
	arguments   []template
	environment map[string]template

	folderPerTrial bool
	keepSuccessful bool
	inputs         []input
	copies         []string
	resultFile     string

	reader    *results.Reader
	retry     *regexp.Regexp
	maxOutput int
}

// NewPlan checks the options and reads the templates.
func NewPlan(config plugin.Config) (*Plan, error) {
	options := config.Options
	plan := &Plan{
		labels:         config.Variables,
		keepSuccessful: options.String("keep_folders") != "failed",
		maxOutput:      options.Int("max_output"),
	}
	var err error
	if plan.studyDirectory, err = filepath.Abs(config.Directory); err != nil {
		return nil, err
	}
	if plan.workDirectory, err = filepath.Abs(config.WorkDirectory); err != nil {
		return nil, err
	}
	for _, step := range []struct {
		option string
		set    func(plugin.Config) error
	}{
		{"templates", plan.setTemplates},
		{"files", plan.setCopies},
		{"result_file", plan.setResultFile},
		{"folder_per_trial", plan.setFolderPerTrial},
		{"command", plan.setCommand},
		{"environment", plan.setEnvironment},
		{"retry_pattern", plan.setRetry},
	} {
		if err := step.set(config); err != nil {
			return nil, &plugin.OptionError{Option: step.option, Message: err.Error()}
		}
	}
	if plan.reader, err = results.NewReader(config); err != nil {
		return nil, err
	}
	return plan, nil
}

func (p *Plan) inStudy(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(p.studyDirectory, path)
}

func (p *Plan) setResultFile(config plugin.Config) error {
	p.resultFile = config.Options.String("result_file")
	if p.resultFile != "" && !filepath.IsLocal(p.resultFile) {
		return fmt.Errorf("%s must lie inside the trial's folder, so that no trial reads another's results", p.resultFile)
	}
	return nil
}

func (p *Plan) setFolderPerTrial(config plugin.Config) error {
	needed := len(p.inputs)+len(p.copies) > 0 || p.resultFile != ""
	if needed && config.Options.Has("folder_per_trial") && !config.Options.Bool("folder_per_trial") {
		return errors.New("cannot be false with templates, files or result_file: trials would overwrite each other's files")
	}
	p.folderPerTrial = needed || config.Options.Bool("folder_per_trial")
	return nil
}

func (p *Plan) setCommand(config plugin.Config) error {
	command := config.Options.Strings("command")
	if len(command) == 0 || command[0] == "" {
		return errors.New(`needs a program, as in ["python3", "simulate.py"]`)
	}
	p.written, p.program = strings.Join(command, " "), command[0]
	if placeholderSyntax.MatchString(p.program) {
		return errors.New("the program cannot hold a placeholder; a relative path is taken from the study file's folder")
	}
	if filepath.Base(p.program) != p.program && !p.isTrialFile(p.program) {
		p.program = p.inStudy(p.program)
	}
	for _, argument := range command[1:] {
		// A script beside the study file must still be found from the trial's folder.
		if p.folderPerTrial && !filepath.IsAbs(argument) && !p.isTrialFile(argument) && isFile(p.inStudy(argument)) {
			p.arguments = append(p.arguments, template{source: p.inStudy(argument)})
			continue
		}
		parsed, err := parseTemplate(argument, config.Variables)
		if err != nil {
			return err
		}
		p.arguments = append(p.arguments, parsed)
	}
	return nil
}

// isTrialFile reports whether each trial has its own file at this relative path.
func (p *Plan) isTrialFile(path string) bool {
	path = filepath.Clean(path)
	top, _, _ := strings.Cut(filepath.ToSlash(path), "/")
	return path == filepath.Clean(p.resultFile) ||
		slices.ContainsFunc(p.inputs, func(in input) bool { return in.name == path }) ||
		slices.ContainsFunc(p.copies, func(source string) bool { return filepath.Base(source) == top })
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

var environmentName = regexp.MustCompile(`^[A-Za-z_]\w*$`)

func (p *Plan) setEnvironment(config plugin.Config) error {
	p.environment = map[string]template{}
	sources := config.Options.StringMap("environment")
	for _, name := range slices.Sorted(maps.Keys(sources)) {
		if !environmentName.MatchString(name) {
			return fmt.Errorf("%q is not a name made of letters, digits and underscores", name)
		}
		parsed, err := parseTemplate(sources[name], config.Variables)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		p.environment[name] = parsed
	}
	return nil
}

func (p *Plan) setRetry(config plugin.Config) (err error) {
	if source := config.Options.String("retry_pattern"); source != "" {
		p.retry, err = regexp.Compile(source)
	}
	return err
}

// CheckProgram makes sure that this machine can start the program.
func (p *Plan) CheckProgram() error {
	bare := filepath.Base(p.program) == p.program
	if !bare && !filepath.IsAbs(p.program) {
		return nil // Each trial gets its own copy.
	}
	_, err := exec.LookPath(p.program)
	var message string
	switch {
	case err == nil:
		return nil
	case bare && isFile(p.inStudy(p.program)):
		message = fmt.Sprintf(`%s is not on the PATH: write "./%[1]s" for the file beside the study`, p.program)
	case isFile(p.program):
		message = p.program + " is not executable: run chmod +x on it, or put its interpreter first"
	case strings.Contains(p.written, " ") && len(p.arguments) == 0:
		message = fmt.Sprintf(`no program is named %q: no shell splits the command, so list each argument, as in ["python3", "simulate.py"]`, p.written)
	case bare:
		message = p.program + " is not on the PATH"
	default:
		message = "there is no program " + p.program
	}
	return &plugin.OptionError{Option: "command", Message: message}
}
