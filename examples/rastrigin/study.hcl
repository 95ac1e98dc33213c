# The paper's hardest real case: 80 variables of 61 levels, or 4,800 bits. The minimum is 0, at the origin.

input "dimensions" { default = 80 } # --input dimensions=20

study "rastrigin" {
  budget   = 1010
  initial  = 10
  seed     = 1
  parallel = 1
}

variable "x" {
  type    = "real"
  count   = input.dimensions
  min     = -3
  max     = 3
  levels  = 61
  encoder = "domain_wall"
}

# The paper's method, with its settings.
surrogate "kernel" {
  lambda = 1
  gamma  = 0
  beta   = 0
}

transform "exponential" { alpha = 1 }

solver "sa" {}

evaluator "benchmark" { function = "rastrigin" }
