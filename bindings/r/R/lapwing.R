lapwing <- function(formula, data, graph = NULL, family = "poisson", trials = NULL, prior = NULL, fix = NULL,
                    method = "nested", ...) {
  if (missing(data)) data <- NULL
  given <- list(...)
  tidying <- if (is.list(data)) given[intersect(names(given), c("recode", "dates", "wide"))]
  tidy <- tidied(data, "data", tidying)
  data <- tidy$frame
  given[names(tidying)] <- NULL
  resolved <- resolved_formula(formula, data, parent.frame())
  options <- c(list(
    formula = resolved$text, trials = trials, prior = as_text(prior), fix = fix,
    method = method, data_notes = tidy$notes
  ), family_options(family), given)
  inputs <- encoded_inputs(data, graph, options, resolved$data)
  call <- match.call()
  invoke("fit", inputs, function(parts) {
    fit <- new_fit(parts, outline_of(data, graph, options))
    fit$fitted <- aligned(fit$fitted, data, fit)
    fit$inputs <- inputs
    fit$call <- call
    fit$computed <- resolved$computed
    fit$tidying <- tidying[names(tidying) != "wide"]
    fit
  })
}

# Takes poisson and binomial("probit") as glm() does.
family_options <- function(family) {
  if (is.function(family)) family <- family()
  if (!inherits(family, "family")) {
    return(list(family = family))
  }
  usual <- c(poisson = "log", binomial = "logit", gaussian = "identity", Gamma = "log")[family$family]
  c(list(family = tolower(family$family)), if (!identical(family$link, unname(usual))) list(link = family$link))
}

new_fit <- function(parts, outline = NULL) {
  fit <- new_result(parts, outline)
  rownames(fit$parameters) <- fit$parameters$name
  fit$criteria <- vapply(fit$record$criteria, function(value) if (is.null(value)) NA_real_ else value, 0)
  class(fit) <- c("lapwing_fit", class(fit))
  fit
}

# Gives results the data's row names and its own id columns, so that the two can be joined.
aligned <- function(fitted, data, fit) {
  if (is.data.frame(data)) {
    for (name in intersect(fit$record$model$index_columns, names(data))) fitted[[name]] <- data[[name]]
    if (.row_names_info(data) > 0) row.names(fitted) <- attr(data, "row.names")
  }
  fitted
}

origin_of <- function(fit) {
  holder <- holder_of(fit, "lapwing_fit")
  if (is.null(fit$inputs)) refuse("a fit that was loaded from a folder has no data; fit it again, or use saveRDS()")
  list(fit = holder, inputs = fit$inputs)
}
