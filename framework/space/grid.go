package space

import (
	"math"
	"math/rand/v2"
	"strconv"
)

// gridDigits is the precision of a real level, relative to the largest of the grid.
// It is coarse enough to turn 0.30000000000000004 into 0.3.
const gridDigits = 14

// Size is the number of levels, or 0 for a continuous variable.
func (v *Variable) Size() int64 {
	switch {
	case v.Type == Binary:
		return 2
	case v.Listed():
		return int64(len(v.Values))
	case v.Min == v.Max:
		return 1
	case v.Levels > 0:
		return v.Levels
	case v.Type == Integer:
		return int64(v.Max-v.Min)/int64(v.step()) + 1
	case v.Step > 0:
		// (1 − 0.8) / 0.1 is just below 2, and max must not be lost to that.
		steps := math.Round((v.Max - v.Min) / v.Step)
		if v.tidy(v.Min+steps*v.Step) > v.tidy(v.Max) {
			steps--
		}
		return int64(steps) + 1
	default:
		return 0
	}
}

// Bounds returns the smallest and the largest coordinate.
func (v *Variable) Bounds() (low, high float64) {
	if v.Type == Binary || v.Listed() {
		return 0, float64(v.Size() - 1)
	}
	return v.Min, v.Max
}

// At is the coordinate of a level, counted from 0. The variable must not be continuous.
func (v *Variable) At(level int64) float64 {
	switch {
	case v.Type == Binary || v.Listed():
		return float64(level)
	case v.Type == Integer:
		return v.Min + float64(level)*v.step()
	case level == 0:
		return v.Min
	case v.Levels == 0:
		return min(v.Max, v.tidy(v.Min+float64(level)*v.Step))
	case level == v.Levels-1:
		return v.Max
	case v.Log:
		exact := v.unscale(float64(level) / float64(v.Levels-1))
		return roundBeside(exact, 100*exact) // exp and log cost up to two digits
	default:
		return v.tidy(v.unscale(float64(level) / float64(v.Levels-1)))
	}
}

// Nearest is the level closest to a coordinate. The variable must not be continuous.
func (v *Variable) Nearest(coordinate float64) int64 {
	position := coordinate
	switch {
	case v.Type == Binary || v.Listed():
	case v.Levels > 0:
		position = v.Unit(coordinate) * float64(v.Levels-1)
	default:
		position = (coordinate - v.Min) / v.step()
	}
	return int64(math.Round(max(0, min(position, float64(v.Size()-1)))))
}

// Snap returns the nearest coordinate that the variable can take.
func (v *Variable) Snap(coordinate float64) float64 {
	if v.Size() == 0 {
		return max(v.Min, min(coordinate, v.Max))
	}
	return v.At(v.Nearest(coordinate))
}

// Unit maps a coordinate of an ordered variable to its scale, with the bounds at 0 and 1.
// Other coordinates are returned as they are.
func (v *Variable) Unit(coordinate float64) float64 {
	low, high := v.Bounds()
	switch {
	case !v.Ordered():
		return coordinate
	case low == high:
		return 0
	case v.Log:
		return math.Log(max(coordinate, math.SmallestNonzeroFloat64)/low) / math.Log(high/low)
	default:
		return (coordinate - low) / (high - low)
	}
}

// FromUnit inverts [Variable.Unit] and snaps the result.
func (v *Variable) FromUnit(unit float64) float64 {
	if !v.Ordered() {
		return v.Snap(unit)
	}
	return v.Snap(v.unscale(unit))
}

// Random draws a coordinate, uniformly on the variable's scale.
func (v *Variable) Random(rng *rand.Rand) float64 {
	size := v.Size()
	if size == 0 || v.Log && v.Levels == 0 {
		return v.FromUnit(rng.Float64())
	}
	return v.At(rng.Int64N(size))
}

func (v *Variable) unscale(unit float64) float64 {
	low, high := v.Bounds()
	switch {
	case unit >= 1:
		return high
	case v.Log:
		return low * math.Pow(high/low, unit)
	default:
		return low + unit*(high-low)
	}
}

func (v *Variable) step() float64 {
	if v.Step == 0 {
		return 1
	}
	return v.Step
}

func (v *Variable) tidy(coordinate float64) float64 {
	return roundBeside(coordinate, max(math.Abs(v.Min), math.Abs(v.Max)))
}

// roundBeside rounds x to the decimal place at which magnitude has gridDigits digits.
func roundBeside(x, magnitude float64) float64 {
	places := gridDigits - int(math.Ceil(math.Log10(magnitude)))
	// Powers of ten are exact up to 1e22, and then so is the rounded quotient's decimal form.
	switch {
	case places >= 0 && places <= 22:
		scale := math.Pow10(places)
		x = math.Round(x*scale) / scale
	case places < 0 && places >= -22:
		scale := math.Pow10(-places)
		x = math.Round(x/scale) * scale
	default:
		x = roundDecimal(x, places)
	}
	if x == 0 {
		return 0 // never −0
	}
	return x
}

func roundDecimal(x float64, places int) float64 {
	digits := places + int(math.Floor(math.Log10(math.Abs(x))))
	if x == 0 || digits < 0 {
		return 0
	}
	rounded, err := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits, 64), 64)
	if err != nil {
		return x
	}
	return rounded
}
