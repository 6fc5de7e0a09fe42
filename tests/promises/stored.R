# usage: Rscript stored.R RELEASE. Does with that release's fit.rds what needs its marginals, its grid and its data.
library(lapwing)
release <- commandArgs(trailingOnly = TRUE)
fit <- readRDS(file.path(release, "fit.rds"))
slope <- fit$parameters["x", ]
stopifnot(
  isTRUE(all.equal(marginal(fit, "x")$quantile(0.975), slope$q0.975)),
  isTRUE(all.equal(coef(lapwing_load(file.path(release, "fit"))), coef(fit))),
  abs(mean(lapwing_draws(fit, draws = 2000)$x) - slope$mean) < 0.15 * slope$sd,
  abs(predict(fit, data.frame(id = 2, x = 0.3, e = 21.5), type = "rate") / fit$fitted$mean[2] - 1) < 0.01,
  lapwing_check(fit, tolerance = 0.5, chains = 2)$record$verdict == "agree"
)
lapwing_save(fit, "saved")
