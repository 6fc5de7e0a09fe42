# Checks and studies of a model.

lapwing_check <- function(fit, tolerance = 0.15, budget = 60, ...) {
  arguments <- c(origin_of(fit), encoded_settings(list(tolerance = tolerance, budget = budget, ...)))
  invoke("check", arguments, function(parts) new_result(parts, fit$outline))
}

lapwing_learn <- function(fit, alternatives = NULL, ...) {
  options <- encoded_settings(list(alternatives = lapply(alternatives, encoded_settings), ...))
  invoke("learn", c(origin_of(fit)["inputs"], options), new_result)
}

lapwing_moran <- function(x, column = NULL, graph = NULL, id = NULL, row_standardise = FALSE, permutations = 9999,
                          seed = 1, ...) {
  options <- list(column = column, id = id, row_standardise = row_standardise, permutations = permutations, seed = seed)
  if (inherits(x, "lapwing_fit")) {
    invoke("moran", c(origin_of(x), options, list(graph = graph, ...)), new_result)
  } else {
    invoke("moran", c(options, list(inputs = encoded_inputs(x, graph, list(...), id = id))), new_result)
  }
}

lapwing_simulate <- function(formula, data = NULL, graph = NULL, family = "poisson", truth = NULL, seed = 1, ...) {
  options <- c(list(formula = as_text(formula), truth = truth, seed = seed, ...), family_options(family))
  invoke("simulate", encoded_inputs(data, graph, options), new_result)
}

lapwing_study <- function(file, replicates = NULL, skip = NULL, folder = NULL, seed = NULL, threads = NULL) {
  if (!is.null(folder)) folder <- path.expand(folder)
  options <- list(replicates = replicates, skip = skip, folder = folder, seed = seed, threads = threads)
  invoke("study", c(options, file = path.expand(file)), new_result)
}

lapwing_compare <- function(..., split = NULL, discard = 0, parameters = NULL, rename = NULL) {
  sources <- list(...)
  labels <- vapply(as.list(substitute(list(...)))[-1], function(given) deparse(given, nlines = 1), "")
  labels[nzchar(names(sources))] <- names(sources)[nzchar(names(sources))]
  sources <- stats::setNames(Map(encoded_source, sources, labels), labels)
  options <- list(split = split, discard = discard, parameters = parameters, rename = as.list(rename))
  invoke("compare", c(options, list(sources = sources)), new_result)
}

encoded_source <- function(source, label) {
  if (inherits(source, "lapwing_result")) {
    return(source$holder)
  }
  if (inherits(source, c("draws", "mcmc.list"))) source <- posterior::as_draws_df(source)
  if (is.matrix(source)) source <- as.data.frame(source)
  columns <- encoded_frame(source, label)
  if (is.list(columns)) {
    columns[c(".iteration", ".draw")] <- NULL
    names(columns)[names(columns) == ".chain"] <- "chain"
  }
  columns
}
