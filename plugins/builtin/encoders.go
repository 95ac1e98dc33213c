package builtin

import (
	"github.com/kernel-qa/kqa/framework/plugin"
	"github.com/kernel-qa/kqa/plugins/encoders/binary"
	"github.com/kernel-qa/kqa/plugins/encoders/domainwall"
	"github.com/kernel-qa/kqa/plugins/encoders/onehot"
)

func encoders() []plugin.Plugin {
	return []plugin.Plugin{domainwall.New(), onehot.New(), binary.New()}
}
