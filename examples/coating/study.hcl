# An anti-reflection coating for glass: a material and a thickness for each layer, from the air side down.

input "layers" { default = 6 }
input "initial" { default = 10 } # as large as the budget, this gives random search

study "coating" {
  budget  = 400
  initial = input.initial
}

variable "material" {
  type   = "category"
  count  = input.layers
  values = ["MgF2", "SiO2", "Al2O3", "Ta2O5", "TiO2"]
}

variable "thickness" { # nm
  type  = "real"
  count = input.layers
  min   = 5
  max   = 150
}

# Two neighbours of one material would be a single layer.
constraint "distinct_neighbours" {
  condition = [for i in range(input.layers - 1) : var.material[i] != var.material[i + 1]]
}

objective "reflectance" { direction = "minimize" } # percent

evaluator "plugin" { command = ["python3", "evaluator.py"] }
