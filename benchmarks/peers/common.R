# What every peer's script shares. Each is called as: SCRIPT HERE FOLDER TERM THREADS compile|fit
arguments <- commandArgs(trailingOnly = TRUE)
here <- arguments[1]
folder <- arguments[2]
term <- arguments[3]
threads <- as.integer(arguments[4])
compiling <- arguments[5] == "compile"
set.seed(1)

areas <- cbind(read.csv(file.path(folder, "data.csv")), read.csv(file.path(folder, "pieces.csv")))
pairs <- read.csv(file.path(folder, "pairs.csv"))
n <- nrow(areas)
weights <- Matrix::sparseMatrix(c(pairs$from, pairs$to), c(pairs$to, pairs$from), x = 1, dims = c(n, n))
is_island <- Matrix::rowSums(weights) == 0
# The precision of the spatial effect, for an sd of 1.
precision <- Matrix::Diagonal(x = Matrix::rowSums(weights) + is_island) - weights
if (term == "bym2") precision <- precision * areas$variance

tails <- c(0.01, 0.99)

# `low` and `high` are quantiles of the log risks.
report <- function(seconds, low, high, ess = NULL) {
  found <- list(seconds = seconds, low = unname(low), high = unname(high), ess = ess)
  jsonlite::write_json(found, file.path(folder, "peer.json"), auto_unbox = TRUE, digits = NA, null = "null")
}

report_gaussian <- function(seconds, mean, sd) {
  report(seconds, mean + qnorm(tails[1]) * sd, mean + qnorm(tails[2]) * sd)
}

report_draws <- function(seconds, log_risks, hyperparameters) {
  quantiles <- apply(log_risks, 2, quantile, tails)
  report(seconds, quantiles[1, ], quantiles[2, ], min(apply(hyperparameters, 2, posterior::ess_bulk)))
}
