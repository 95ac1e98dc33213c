package host

import (
	"fmt"
	"os"
	"sync/atomic"

	"github.com/kernel-qa/kqa/framework/internal/wire"
	"github.com/kernel-qa/kqa/framework/plugin"
)

// The first arguments with which the host runs its own executable again.
const (
	pluginArgument = "__plugin"
	guardArgument  = "__guard"
)

// servesChildren is whether this executable knows those arguments.
var servesChildren atomic.Bool

// ServeChild must come first in the main function of a program that uses a [Host]. The host runs that program
// again for each built-in plugin, and for the guard that ends all plugins if the host is killed.
// In such a child, ServeChild does that job and exits. Otherwise it returns.
func ServeChild(builtins []plugin.Plugin) {
	servesChildren.Store(true)
	switch arguments := os.Args[1:]; {
	case len(arguments) == 2 && arguments[0] == guardArgument:
		runGuard(arguments[1])
		os.Exit(0)
	case len(arguments) == 3 && arguments[0] == pluginArgument:
		for _, builtin := range builtins {
			if string(plugin.KindOf(builtin)) == arguments[1] && builtin.Describe().Name == arguments[2] {
				plugin.Serve(builtin)
			}
		}
		fmt.Fprintf(os.Stderr, "Error: no %s %q is built in\n", arguments[1], arguments[2])
		os.Exit(1)
	default:
		wire.RaiseHeapFloor()
	}
}
