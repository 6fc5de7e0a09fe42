# A Cox model with a district field and two smooth covariates, beside mgcv's, on one core.
# From the project's root: Rscript benchmarks/survival.R ../shared/data/leukaemia_survival
suppressPackageStartupMessages(library(mgcv))
folder <- commandArgs(trailingOnly = TRUE)[1]
patients <- read.csv(file.path(folder, "data.csv"))
lines <- strsplit(readLines(file.path(folder, "graph.gal"))[-1], " ")
ids <- vapply(lines[c(TRUE, FALSE)], `[`, "", 1)
neighbours <- setNames(lapply(lines[c(FALSE, TRUE)], match, ids), ids)
patients$area <- factor(patients$id, ids)

# The least processor time of five runs, with that of child processes.
seconds_of <- function(run) min(replicate(5, sum(system.time(run())[-3], na.rm = TRUE)))
show <- function(name, seconds, means, sds) {
  cat(sprintf("%-16s %5.2f s  age %.5f (%.5f)  sex %.4f (%.4f)\n", name, seconds, means[1], sds[1], means[2], sds[2]))
}

for (family in c("cox", "weibull")) {
  out <- tempfile()
  seconds <- seconds_of(function() {
    system2("build/lapwing", c(
      "fit", shQuote("Surv(time, died) ~ age + sex + rw2(wbc, bins=50) + rw2(tpi, bins=50, name=tpi) + icar(id)"),
      "--family", family, "--data", file.path(folder, "data.csv"), "--graph", file.path(folder, "graph.gal"),
      "--threads 1 --no-report --quiet --out", out
    ), stdout = FALSE)
  })
  found <- read.csv(file.path(out, "parameters.csv"), row.names = 1)[c("age", "sex"), ]
  show(paste("Lapwing", family), seconds, found$mean, found$sd)
}

peer <- function() {
  gam(time ~ age + sex + s(wbc) + s(tpi) + s(area, bs = "mrf", xt = list(nb = neighbours)),
    family = cox.ph, weights = patients$died, data = patients, method = "REML"
  )
}
model <- peer()
show("mgcv cox.ph", seconds_of(peer), coef(model), sqrt(diag(vcov(model))))
