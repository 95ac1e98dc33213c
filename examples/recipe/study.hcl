# The conditions of a batch reaction. There is no evaluator: kqa ask proposes, and kqa tell records.

input "initial" { default = 12 } # as large as the budget, this gives random search

study "recipe" {
  budget  = 60
  initial = input.initial
  noisy   = true
}

variable "temperature" { # °C
  type = "integer"
  min  = 20
  max  = 120
  step = 5
}

variable "minutes" {
  type   = "ordinal"
  values = [10, 20, 30, 45, 60, 90, 120, 180, 240]
}

variable "catalyst" { # mol%
  type   = "ordinal"
  values = [0.2, 0.5, 1, 2, 5]
}

variable "base" {
  type   = "category"
  values = ["K2CO3", "K3PO4", "NaOH", "Et3N"]
}

# The solvent, in percent by volume.
variable "water" {
  type = "integer"
  min  = 0
  max  = 100
  step = 5
}

variable "ethanol" {
  type = "integer"
  min  = 0
  max  = 100
  step = 5
}

variable "toluene" {
  type = "integer"
  min  = 0
  max  = 100
  step = 5
}

constraint "whole_solvent" { condition = var.water + var.ethanol + var.toluene == 100 }
constraint "caustic" { condition = var.base != "NaOH" || var.temperature <= 80 }

objective "yield" { direction = "maximize" } # percent
