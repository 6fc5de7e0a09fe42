# R-INLA with its default strategy. The time is that of its compiled program alone.
source(file.path(commandArgs(trailingOnly = TRUE)[1], "common.R"))
if (compiling) quit()
library(INLA)
hyper <- if (term == "bym2") {
  list(prec = list(prior = "pc.prec", param = c(1, 0.01)), phi = list(prior = "logitbeta", param = c(1, 1)))
} else {
  list(prec.unstruct = list(prior = "loggamma", param = c(1, 0.01)),
       prec.spatial = list(prior = "loggamma", param = c(1, 0.5)))
}
found <- inla(observed ~ f(id, model = term, graph = weights, hyper = hyper),
  family = "poisson", E = areas$expected, data = areas, quantiles = tails, num.threads = threads,
  control.predictor = list(compute = TRUE, link = 1)
)
risks <- found$summary.linear.predictor
report(found$cpu.used[["Running"]], risks[["0.01quant"]], risks[["0.99quant"]])
