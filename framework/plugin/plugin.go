package plugin

import "context"

// Kind is one of the four roles of a plugin.
type Kind string

// The kinds, as a study file spells them.
const (
	KindEncoder   Kind = "encoder"
	KindSurrogate Kind = "surrogate"
	KindSolver    Kind = "solver"
	KindEvaluator Kind = "evaluator"
)

// Kinds lists the kinds in the order of a trial.
func Kinds() []Kind { return []Kind{KindEncoder, KindSurrogate, KindSolver, KindEvaluator} }

// HostAttributes lists the attributes of this kind's blocks that the host handles. No option can have such a name.
func (k Kind) HostAttributes() []string {
	return map[Kind][]string{
		KindEvaluator: {"timeout", "retries"},
		KindSolver:    {"max_calls", "max_solver_time", "fallback"},
	}[k]
}

// Plugin is what all four kinds have in common. A plugin that also is an [io.Closer] is closed when the host is done.
type Plugin interface {
	// Describe is answered before Configure and always gives the same answer.
	Describe() Description
	// Configure is called once, before any work. It must not use the network or spend anything,
	// because kqa validate calls it too. It blames one option by returning an [*OptionError].
	Configure(ctx context.Context, config Config) error
}

// Description tells the host what a plugin is, what it can do and which options it takes.
type Description struct {
	Name    string
	Version string
	// Summary is one sentence.
	Summary string
	Options []Option
	// SecretEnvironment names the environment variables that hold this plugin's credentials.
	// The host withholds them from evaluators.
	SecretEnvironment []string

	Surrogate SurrogateTraits
	Solver    SolverTraits
	Evaluator EvaluatorTraits
}

// Config is what a plugin learns about the study.
type Config struct {
	// Options holds the user's options, checked against the description, and the defaults of the others.
	Options Options
	// Directory is the study file's folder, to which the user's paths are relative.
	Directory string
	// WorkDirectory is where an evaluator may keep the files of this study's trials. It may not exist yet.
	WorkDirectory string
	// Objectives names the objectives in order.
	Objectives []string
	// Variables has the labels of all dimensions, such as "temp" and "x[3]".
	Variables []string
	// Parallel is the largest number of trials in flight.
	Parallel int
}

// KindOf tells which interface a plugin implements, or "" if none.
func KindOf(p Plugin) Kind {
	switch p.(type) {
	case Encoder:
		return KindEncoder
	case Surrogate:
		return KindSurrogate
	case Solver, QUBOSolver:
		return KindSolver
	case Evaluator:
		return KindEvaluator
	default:
		return ""
	}
}
