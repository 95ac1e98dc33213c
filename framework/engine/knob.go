package engine

import (
	"fmt"
	"math"
	"os"
	"strconv"
	"strings"
)

var knobs = func() map[string]float64 {
	m := map[string]float64{}
	for _, kv := range strings.Fields(os.Getenv("KNOBS")) {
		k, v, _ := strings.Cut(kv, "=")
		m[k], _ = strconv.ParseFloat(v, 64)
	}
	return m
}()

func knob(name string, value float64) float64 {
	if v, ok := knobs[name]; ok {
		return v
	}
	return value
}

var lastTrace string

func (c *cycle) trace(f forecast) {
	if knob("TRACE", 0) == 0 {
		return
	}
	all := c.history.observations().complete
	if lastTrace != "" {
		fmt.Fprintln(os.Stderr, lastTrace, c.objectives[0].of(all[len(all)-1]))
	}
	changed, far := 0, 0.0
	for j := range f.point {
		if d := math.Abs(c.space.Dimensions[j].Unit(f.point[j]) - c.space.Dimensions[j].Unit(c.center[j])); d > 0 {
			changed, far = changed+1, max(far, d)
		}
	}
	lastTrace = fmt.Sprint(c.number, changed, far, c.objectives[0].of(c.aim.center), f.objectives[0].Mean, f.objectives[0].Deviation)
}
