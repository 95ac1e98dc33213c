# Find 24 hidden bits. Any solver will do: choose the one in this folder with --solver descent.
study "outside-solver" {
  budget = 200
  target = 0
}

variable "x" {
  type  = "binary"
  count = 24
}

evaluator "benchmark" {
  function = "rastrigin"
  invert   = true
}
