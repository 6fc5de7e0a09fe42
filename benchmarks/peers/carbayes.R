# CARBayes' BYM sampler, 50,000 iterations after 10,000 of burn-in.
source(file.path(commandArgs(trailingOnly = TRUE)[1], "common.R"))
if (compiling) quit()
# It centres the iid effect without renormalising, which an extra 1/2 in that prior's shape makes up for.
seconds <- system.time(
  found <- CARBayes::S.CARbym(observed ~ offset(log(expected)),
    family = "poisson", data = areas, W = as.matrix(weights), burnin = 10000, n.sample = 60000, thin = 10,
    prior.tau2 = c(1, 0.5), prior.sigma2 = c(1.5, 0.01), verbose = FALSE
  )
)[["elapsed"]]
log_risks <- sweep(log(as.matrix(found$samples$fitted)), 2, log(areas$expected))
report_draws(seconds, log_risks, cbind(as.vector(found$samples$tau2), as.vector(found$samples$sigma2)))
