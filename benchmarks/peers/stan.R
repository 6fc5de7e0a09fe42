# NUTS, one chain of 2,000 draws after 500 of warm-up.
source(file.path(commandArgs(trailingOnly = TRUE)[1], "common.R"))
suppressMessages(library(rstan))
compiled <- file.path(dirname(folder), "stan.rds")
if (compiling) {
  # Debian's BH package holds no headers of its own.
  if (!nzchar(rstan_options("boost_lib"))) rstan_options(boost_lib = "/usr/include")
  if (!file.exists(compiled)) saveRDS(stan_model(file.path(here, "bym.stan")), compiled)
  quit()
}
stopifnot(max(areas$piece) == 1)
model <- readRDS(compiled)
data <- list(
  n = n, pairs = nrow(pairs), first = pairs$from, second = pairs$to, observed = areas$observed,
  log_expected = log(areas$expected), is_bym2 = as.integer(term == "bym2"), scaling = areas$variance[1]
)
found <- sampling(model, data,
  pars = c("theta", "log_risk"), chains = 1, warmup = 500, iter = 2500, refresh = 0, seed = 1
)
report_draws(sum(get_elapsed_time(found)), as.matrix(found, "log_risk"), as.matrix(found, "theta"))
