study "java" {
  budget   = 40 # evaluations in total: raise it and run again to continue
  seed     = 1
  parallel = 1 # evaluations at a time
}

variable "x" {
  type  = "real"
  count = 3 # the evaluator gets a list
  min   = -4
  max   = 4
  step  = 0.25 # without it the variable is continuous
}

variable "layers" {
  type = "integer"
  min  = 1
  max  = 8
}

variable "material" {
  type   = "category"
  values = ["steel", "copper", "glass"]
}

objective "cost" { direction = "minimize" }

evaluator "plugin" {
  command = ["java", "-jar", "target/evaluator.jar"]
  timeout = "10m"
}
