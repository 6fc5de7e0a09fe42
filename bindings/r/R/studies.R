# Checks and studies of a model.

lapwing_check <- function(fit, tolerance = 0.15, budget = 60, init = NULL, ...) {
  arguments <- c(origin_of(fit), list(tolerance = tolerance, budget = budget, init = as.list(init), ...))
  invoke("check", arguments, function(parts) new_result(parts, fit$outline))
}

lapwing_simulate <- function(formula, data = NULL, graph = NULL, family = "poisson", truth = NULL, seed = 1, ...) {
  options <- list(formula = as_text(formula), family = family_name(family), truth = truth, seed = seed, ...)
  invoke("simulate", encoded_inputs(data, graph, options), new_result)
}
