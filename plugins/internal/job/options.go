package job

import (
	"slices"

	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/plugins/internal/results"
)

// Options are the evaluator options that [NewPlan] takes.
func Options() []plugin.Option {
	return slices.Concat([]plugin.Option{
		{Name: "command", Type: plugin.StringList, Required: true,
			Doc: "The program and its arguments, started without a shell. An argument may hold placeholders such as {{x}}."},
		{Name: "environment", Type: plugin.StringMap,
			Doc: "More environment variables. A value may hold placeholders."},
		{Name: "folder_per_trial", Type: plugin.Bool,
			Doc: "Run each trial in a new folder instead of the study file's. Implied by templates, files and result_file."},
		{Name: "templates", Type: plugin.StringMap,
			Doc: "For each file to write into the trial's folder, the template whose placeholders are filled in."},
		{Name: "files", Type: plugin.StringList,
			Doc: "Files and folders to copy into the trial's folder."},
		{Name: "keep_folders", Type: plugin.String, Default: "all", Choices: []string{"all", "failed"},
			Doc: "Which trials keep their folder."},
		{Name: "result_file", Type: plugin.String,
			Doc: "The file in the trial's folder that holds the results. Without it they are read from standard output."},
	}, results.Options(), []plugin.Option{
		{Name: "retry_pattern", Type: plugin.String,
			Doc: "A regular expression. A failure whose output matches, such as a busy licence server, is tried again, as is exit status 75."},
		{Name: "max_output", Type: plugin.Int, Default: int64(16 << 10), Min: new(0.0), Max: new(float64(1 << 20)),
			Doc: "How many bytes from the end of a trial's output are stored with it."},
	})
}
