# Joint draws, and the methods by which posterior, coda and loo take them.

lapwing_draws <- function(fit, ...) {
  holder_of(fit, "lapwing_fit")
  draws <- fit[["draws"]]
  if (is.null(draws) || ...length() > 0) {
    found <- invoke("draws", c(origin_of(fit), list(...)))
    raise_warnings(found$warnings)
    draws <- frame_of(found$draws)
  }
  names(draws)[match(c("chain", "draw"), names(draws))] <- c(".chain", ".iteration")
  draws
}

lapwing_with_draws <- function(fit, ...) extended(fit, "with_draws", list(...))

lapwing_with_leave_out <- function(fit, by = NULL, threads = NULL) {
  extended(fit, "leave_out", list(by = by, threads = threads))
}

extended <- function(fit, operation, options) {
  longer <- invoke(operation, c(origin_of(fit), options), new_fit)
  kept <- c("fitted", "inputs", "outline", "call", "computed")
  longer[kept] <- fit[kept]
  longer
}

columns_named <- function(draws, prefix) as.matrix(draws[startsWith(names(draws), paste0(prefix, "["))])

simulate.lapwing_fit <- function(object, nsim = 1, seed = NULL, ...) {
  if (is.null(seed)) seed <- sample.int(.Machine$integer.max, 1)
  draws <- lapwing_draws(object, draws = max(nsim, 2), predictions = TRUE, seed = seed, ...)
  found <- columns_named(draws, "predicted")[seq_len(nsim), , drop = FALSE]
  responses <- matrix(NA_real_, nrow(object$fitted), nsim)
  responses[as.integer(gsub("\\D", "", colnames(found))), ] <- t(found)
  dimnames(responses) <- list(rownames(object$fitted), paste0("sim_", seq_len(nsim)))
  structure(as.data.frame(responses), seed = seed)
}

fit_as_draws <- function(x, ...) posterior::as_draws_df(lapwing_draws(x, ...))

fit_as_mcmc_list <- function(x, ...) {
  draws <- lapwing_draws(x, ...)
  chains <- split(draws[!names(draws) %in% c(".chain", ".iteration")], draws$.chain)
  coda::mcmc.list(lapply(unname(chains), function(chain) coda::mcmc(as.matrix(chain, rownames.force = FALSE))))
}

fit_as_mcmc <- function(x, ...) coda::mcmc(as.matrix(fit_as_mcmc_list(x, ...)))

fit_loo <- function(x, draws = NULL, seed = NULL, ...) {
  terms <- log_likelihood(x, draws, seed)
  chains <- if (is_sampled(x)) x$draws$chain else rep(1L, nrow(terms))
  loo::loo(terms, r_eff = loo::relative_eff(exp(terms), chains), ...)
}

fit_waic <- function(x, draws = NULL, seed = NULL, ...) loo::waic(log_likelihood(x, draws, seed), ...)

is_sampled <- function(fit) fit$record$method$name == "mcmc"

# A row for each draw, and a column for each observed row of the data.
log_likelihood <- function(fit, draws, seed) {
  if (is_sampled(fit) && is.null(c(draws, seed))) {
    return(sampled_log_likelihood(fit))
  }
  columns_named(lapwing_draws(fit, draws = draws, seed = seed, log_likelihood = TRUE), "log_lik")
}

has_plain_likelihood <- function(model) {
  usual <- c(poisson = "log", binomial = "logit", gaussian = "identity", negbin = "log", zip = "log")[model$family]
  !is.na(usual) && all(model$link == usual) && !any(c("sd", "weights", "families") %in% names(model))
}

# A sampler keeps fitted values, from which the likelihood follows if each response is a number.
sampled_log_likelihood <- function(fit) {
  draws <- fit$draws
  family <- fit$record$model$family
  own <- function(name) if (name %in% names(draws)) draws[[name]] else fit$parameters[name, "mean"] # It may be fixed.
  fitted <- fit$fitted[!is.na(fit$fitted$waic), ]
  columns <- paste0("fitted[", fitted$row, "]")
  if (!all(columns %in% names(draws))) refuse("this needs the draws of the fitted values; fit with `keep_field = TRUE`")
  if (!has_plain_likelihood(fit$record$model)) {
    refuse("for this family, link or weights, this needs the method `nested`")
  }
  has_offset <- family == "binomial" && !isTRUE(all.equal(fitted$count, fitted$expected * fitted$mean))
  if (anyNA(fitted$observed) || has_offset) {
    refuse("with intervals for responses, or a binomial offset, this needs a fit by the method `nested`")
  }
  value <- as.matrix(draws[columns])
  each <- function(column) rep(column, each = nrow(draws))
  y <- each(fitted$observed)
  size <- each(fitted$expected * c(fit$record$summary$per, 1)[1]) # Draws of rates are for one person.
  value[] <- switch(family,
    poisson = stats::dpois(y, size * value, log = TRUE),
    binomial = stats::dbinom(y, size, value, log = TRUE),
    gaussian = stats::dnorm(y, value + each(fitted$count - fitted$mean), own("noise.sd"), log = TRUE),
    negbin = stats::dnbinom(y, own("negbin.size"), mu = size * value, log = TRUE),
    zip = log(own("zip.probability") * (y == 0) + (1 - own("zip.probability")) * stats::dpois(y, size * value))
  )
  value
}
