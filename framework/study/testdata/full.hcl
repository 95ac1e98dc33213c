input "size" { default = 3 }

study "Größe 3" {
  budget       = 20 * input.size
  initial      = 5
  seed         = 18446744073709551615
  parallel     = 4
  batch        = true
  repeats      = 2
  target       = -0.5
  max_time     = "1h 30m"
  patience     = 20
  max_failures = 3
}

variable "x" {
  type    = "real"
  count   = input.size
  min     = -3
  max     = 3
  levels  = 61
  step    = null
  encoder = "binary"
}
variable "rate" {
  type  = "real"
  min   = 1e-5
  max   = 0.1
  scale = "log"
}
variable "n" {
  type = "integer"
  min  = 0
  max  = 100
  step = 5
}
variable "on" { type = "binary" }
variable "gap" {
  type   = "ordinal"
  values = [for i in range(7) : -0.3 + i * 0.1]
}
variable "kind" {
  type   = "category"
  values = ["steel", "brass", true, 7]
}

objective "yield" {
  direction = "maximize"
  weight    = 2
}
objective "cost" { weight = 0.5 }

constraint "mass" { condition = 2 * var.on + var.x[0] <= 7 }
constraint "cool" { condition = result.temperature <= 350 }

start {
  x    = 0
  rate = 0.001
  n    = 10
  on   = 1
  gap  = 0
  kind = "steel"
}
start "second" {
  x    = [0.3, -1, 2]
  rate = 0.01
  n    = 0
  on   = 0
  gap  = 0.3
  kind = true
}

surrogate "kernel" { lambda = 1 }
surrogate "fm" {}
transform "exponential" { alpha = 2 }

plugin "solver" "mine" { command = ["./my-solver", "--size", input.size] }
solver "mine" {
  max_calls       = 9
  max_solver_time = "1m"
  fallback        = "tabu"
}
solver "sa" {}

evaluator "command" {
  command = ["python3", "simulate.py"]
  timeout = "10m"
  retries = 0
}
