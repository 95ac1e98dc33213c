package slurm

import (
	"fmt"
	"math"
	"regexp"
	"strings"

	"github.com/kernel-qa/kqa/framework/plugin"
)

var (
	memorySize = regexp.MustCompile(`^(?i)(\d+[KMGT]?)(?:i?B)?$`)
	// These would take away the job's name, its files, or the one run that it stands for.
	reservedFlag = regexp.MustCompile(`^(?:--(?:job-name|output|error|input|chdir|wrap|array|wait|requeue|clusters?|test-only)(?:=|$)|-[JoeiDaWM])`)
)

func sbatchFlags(options plugin.Options) ([]string, error) {
	var flags []string
	if options.Has("partition") {
		flags = append(flags, "--partition="+options.String("partition"))
	}
	if options.Has("cpus") {
		flags = append(flags, fmt.Sprintf("--cpus-per-task=%d", options.Int("cpus")))
	}
	if options.Has("memory") {
		size := memorySize.FindStringSubmatch(options.String("memory"))
		if size == nil {
			return nil, &plugin.OptionError{Option: "memory", Message: `must be a whole number and a unit, such as "500M" or "4G"`}
		}
		flags = append(flags, "--mem="+size[1])
	}
	if options.Has("time") {
		flags = append(flags, fmt.Sprintf("--time=%.0f", math.Ceil(options.Duration("time").Minutes())))
	}
	for i, flag := range options.Strings("flags") {
		name, _, _ := strings.Cut(flag, "=")
		var fault string
		switch {
		case reservedFlag.MatchString(flag):
			fault = "is not available, because kqa must be able to follow the job"
		case strings.HasPrefix(flag, "-") && strings.Contains(name, " "), i == 0 && !strings.HasPrefix(flag, "-"):
			fault = `is not one argument of sbatch: write each like "--account=lab"`
		default:
			flags = append(flags, flag)
			continue
		}
		return nil, &plugin.OptionError{Option: "flags", Message: fmt.Sprintf("%q %s", flag, fault)}
	}
	return flags, nil
}
