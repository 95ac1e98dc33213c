package adaptive

import (
	"fmt"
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

func debug(r *regression) {
	if knob("DEBUG", 0) == 1 {
		v := r.variances
		fmt.Fprintf(os.Stderr, "n=%d add %.1e\n   pair %.1e\n   all %.1e rem %.1e noise %.1e %v %v blocks %d\n", r.size, v[:firstPairGroup], v[firstPairGroup:allPairsPart], v[allPairsPart], v[firstRemainderPart:noisePart], v[noisePart], r.coupled, r.curved, len(r.blocks))
	}
}
