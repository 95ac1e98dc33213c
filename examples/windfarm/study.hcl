# Choose 12 of 64 sites for wind turbines: much energy, little cable, and a quiet village.

input "initial" { default = 10 } # as large as the budget, this gives random search

study "windfarm" {
  budget  = 300
  initial = input.initial
}

variable "site" { # an 8 by 8 grid, row by row from the south-west corner
  type  = "binary"
  count = 64
}

objective "energy" { direction = "maximize" } # GWh a year
objective "cable" { direction = "minimize" }  # km

constraint "turbines" { condition = sum(var.site) == 12 }

# The northern row lies beside a nature reserve.
constraint "reserve" { condition = sum(slice(var.site, 56, 64)) <= 2 }

# Only the simulation knows the noise, in dB.
constraint "quiet" { condition = result.noise <= 40 }

evaluator "plugin" { command = ["./windfarm"] }
