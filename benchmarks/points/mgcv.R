# Times matern() beside mgcv's Gaussian process smooth, and scores both on villages that they have not seen.
#
#   Rscript benchmarks/points/mgcv.R build/lapwing ../shared/data
suppressMessages(library(mgcv))
words <- commandArgs(trailingOnly = TRUE)
files <- file.path(tempdir(), c("data.csv", "new.csv", "fit"))
cases <- list(
  gambia_malaria = list(covariates = "green + phc", coordinates = "x, y"),
  loaloa = list(covariates = "elevation + ndvi_max", coordinates = "longitude, latitude")
)

# Each gives the processor time of its fit, and the log predictive density of each of the new rows.
with_lapwing <- function(case, rows, new = NULL) {
  write.csv(rows, files[1], row.names = FALSE)
  if (!is.null(new)) write.csv(new, files[2], row.names = FALSE)
  time <- system.time(stopifnot(0 == system2(words[1], c(
    "fit", shQuote(sprintf("positive ~ %s + matern(%s)", case$covariates, case$coordinates)),
    "--data", shQuote(files[1]), if (!is.null(new)) c("--predict", shQuote(files[2])), "--out", shQuote(files[3]),
    "--family binomial --trials examined --threads 1 --no-report --quiet"
  ))))
  scores <- if (!is.null(new)) read.csv(file.path(files[3], "new_rows.csv"))$log_cpo
  list(seconds = time[["user.child"]] + time[["sys.child"]], scores = scores)
}

with_mgcv <- function(case, rows, new = NULL) {
  formula <- as.formula(sprintf(
    "cbind(positive, examined - positive) ~ %s + s(%s, bs = 'gp', k = %d)",
    case$covariates, case$coordinates, floor(0.75 * nrow(rows))
  ))
  time <- system.time(fit <- gam(formula, binomial, rows, method = "REML"))
  scores <- if (!is.null(new)) {
    found <- predict(fit, new, se.fit = TRUE, unconditional = TRUE)
    z <- seq(-10, 10, 0.01)
    chances <- plogis(as.vector(found$fit) + outer(as.vector(found$se.fit), z))
    log(matrix(dbinom(new$positive, new$examined, chances), nrow(new)) %*% dnorm(z) * 0.01)
  }
  list(seconds = time[["user.self"]] + time[["sys.self"]], scores = scores)
}

for (name in names(cases)) {
  rows <- read.csv(file.path(words[2], name, "data.csv"))
  folds <- seq_len(nrow(rows)) %% 3
  programs <- list(Lapwing = with_lapwing, mgcv = with_mgcv)
  for (program in names(programs)) {
    run <- function(...) programs[[program]](cases[[name]], ...)
    scores <- unlist(lapply(0:2, function(fold) run(rows[folds != fold, ], rows[folds == fold, ])$scores))
    cat(sprintf("%-15s %-8s %5.2f s; mean log score %.3f\n", name, program, run(rows)$seconds, mean(scores)))
  }
}
