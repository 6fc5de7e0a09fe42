# Holds both engines against Stan on a type IV interaction, leroux_ar1 and mleroux. The engines share one density, so
# only an outside program can show an error in it.
#
#   Rscript benchmarks/stan/compare.R build/lapwing [FOLDER [DRAWS]]
#
# FOLDER keeps the compiled model and the fits. The exit status is 1 if a quantile is shown to be out by over 0.03.
suppressMessages(library(rstan))
words <- commandArgs(trailingOnly = TRUE)
here <- dirname(sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE)))
folder <- if (length(words) > 1) words[2] else tempdir()
draws <- if (length(words) > 2) as.integer(words[3]) else 10000
masses <- c(0.025, 0.25, 0.5, 0.75, 0.975)
dir.create(folder, showWarnings = FALSE)

compiled <- file.path(folder, "kronecker.rds")
# Debian's BH package holds no headers of its own.
if (!nzchar(rstan_options("boost_lib"))) rstan_options(boost_lib = "/usr/include")
if (!file.exists(compiled)) saveRDS(stan_model(file.path(here, "kronecker.stan")), compiled)

cases <- list(
  list(
    terms = "icar(id, scale=true) + rw1(t) + interaction(id, t, type=4)", m = 5,
    names = c("intercept[1]" = "intercept", "sds[1]" = "icar.sd", "sds[2]" = "rw1.sd", "sds[3]" = "interaction.sd")
  ),
  list(
    terms = "leroux_ar1(id, t)", m = 5,
    names = c(
      "intercept[1]" = "intercept", "sds[1]" = "leroux_ar1.sd", "shares[1]" = "leroux_ar1.rho",
      "shares[2]" = "leroux_ar1.alpha"
    )
  ),
  list(
    terms = "mleroux(id, t)", m = 2,
    names = c(
      "intercept[1]" = "intercept[1]", "intercept[2]" = "intercept[2]", "sds[1]" = "mleroux.1.sd",
      "sds[2]" = "mleroux.2.sd", "shares[1]" = "mleroux.rho", "correlation" = "mleroux.cor[1,2]"
    )
  )
)

spectrum <- function(weights) eigen(diag(rowSums(weights)) - weights, symmetric = TRUE)
rook <- function(places) (as.matrix(dist(places)) == 1) * 1

places <- expand.grid(across = 1:5, down = 1:4)
weights <- rook(places)
n <- nrow(places)
graph <- file.path(folder, "graph.gal")
writeLines(c(n, unlist(lapply(1:n, function(i) {
  c(paste(i, sum(weights[i, ])), paste(which(weights[i, ] > 0), collapse = " "))
}))), graph)

# The quantiles of the parameters and risks, in the order of Stan's.
lapwing_quantiles <- function(case, data, method) {
  out <- file.path(folder, method)
  status <- system2(words[1], c(
    "fit", shQuote(paste("y ~ offset(log(e)) +", case$terms)), "--data", shQuote(data), "--graph", shQuote(graph),
    "--method", method, if (method == "mcmc") c("--draws", 2 * draws), "--quantiles", paste(masses, collapse = ","),
    "--threads", 1, "--no-report", "--quiet", "--out", shQuote(out)
  ))
  stopifnot(status == 0)
  parameters <- read.csv(file.path(out, "parameters.csv"), row.names = "name")
  stopifnot(case$names %in% rownames(parameters))
  columns <- paste0("q", masses)
  rbind(as.matrix(parameters[case$names, columns]), log(as.matrix(read.csv(file.path(out, "fitted.csv"))[columns])))
}

# In probit units, with Stan's Monte Carlo error at each quantile.
errors_of <- function(quantiles, sample, effective) {
  below <- t(sapply(seq_len(nrow(quantiles)), function(k) ecdf(sample[, , k])(quantiles[k, ])))
  list(
    error = abs(sweep(qnorm(below), 2, qnorm(masses))),
    se = outer(1 / sqrt(effective), sqrt(masses * (1 - masses)) / dnorm(qnorm(masses)))
  )
}

set.seed(1)
wrong <- FALSE
for (kind in seq_along(cases)) {
  case <- cases[[kind]]
  rows <- expand.grid(id = 1:n, t = 1:case$m)
  rows$e <- round(runif(nrow(rows), 3, 12), 1)
  risk <- 0.3 * sin(places$across[rows$id] + rows$t / 2) + 0.1 * places$down[rows$id] + 0.2 * cos(rows$t)
  rows$y <- rpois(nrow(rows), rows$e * exp(risk + rnorm(nrow(rows), 0, 0.15)))
  data <- file.path(folder, "data.csv")
  write.csv(rows, data, row.names = FALSE)
  space <- spectrum(weights)
  time <- spectrum(rook(1:case$m))
  found <- sampling(readRDS(compiled), list(
    kind = kind, n = n, m = case$m, y = matrix(rows$y, n), log_expected = log(matrix(rows$e, n)),
    space_vectors = space$vectors, space_values = space$values, time_vectors = time$vectors, time_values = time$values
  ), pars = "z", include = FALSE, warmup = 500, iter = 500 + draws, refresh = 0, seed = 1, init_r = 0.5,
  control = list(adapt_delta = 0.9))
  sample <- as.array(found)[, , c(names(case$names), sprintf("log_risk[%d,%d]", rows$id, rows$t))]
  effective <- apply(sample, 3, function(x) min(posterior::ess_bulk(x), posterior::ess_tail(x)))
  cat(sprintf("%s: %.0f effective draws, %d divergent\n", case$terms, min(effective), get_num_divergent(found)))
  for (method in c("nested", "mcmc")) {
    gaps <- errors_of(lapwing_quantiles(case, data, method), sample, effective)
    beyond <- sum(gaps$error - 4 * gaps$se > 0.03)
    wrong <- wrong || beyond > 0
    cat(sprintf(
      "  %-6s %d quantiles: root mean square error %.3f, where Stan's noise is %.3f; largest %.3f; %d beyond 0.03\n",
      method, length(gaps$error), sqrt(mean(gaps$error^2)), sqrt(mean(gaps$se^2)), max(gaps$error), beyond
    ))
  }
}
quit(status = as.integer(wrong))
