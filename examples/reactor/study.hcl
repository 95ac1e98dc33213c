# Where to put the catalyst in a flow reactor of 6 by 12 tiles.

input "initial" { default = 10 } # as large as the budget, this gives random search

study "reactor" {
  budget  = 300
  initial = input.initial
}

variable "catalyst" { # row by row, each from inlet to outlet
  type  = "binary"
  count = 6 * 12
}

constraint "loading" { condition = sum(var.catalyst) <= 24 }

objective "yield" { direction = "maximize" } # percent of the feed that leaves as product

evaluator "command" {
  command         = ["./reactor", "reactor.in", "reactor.out"]
  templates       = { "reactor.in" = "reactor.in.template" }
  result_file     = "reactor.out"
  result_patterns = { yield = "yield of P +=", conversion = "conversion of A +=" }
  keep_folders    = "failed"
  timeout         = "1m"
}
