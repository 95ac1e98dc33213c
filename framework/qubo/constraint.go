package qubo

// Constraint requires Lower ≤ Σ Products ≤ Upper of a model's levels.
// The bounds include any tolerance, and an absent bound is infinite.
type Constraint struct {
	Name         string
	Products     []Product
	Lower, Upper float64
}

// Product is one factor, or two factors of different variables.
type Product []Factor

// Factor is a function of one variable: a value for each of its levels.
type Factor struct {
	Variable int
	Values   []float64
}

// Sum evaluates Σ Products.
func (c *Constraint) Sum(levels []int) float64 {
	var sum float64
	for _, factors := range c.Products {
		product := 1.0
		for _, factor := range factors {
			product *= factor.Values[levels[factor.Variable]]
		}
		sum += product
	}
	return sum
}

// Holds reports whether the levels meet the constraint.
func (c *Constraint) Holds(levels []int) bool {
	sum := c.Sum(levels)
	return c.Lower <= sum && sum <= c.Upper
}
