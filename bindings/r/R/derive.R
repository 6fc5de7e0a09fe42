# What is worked out from a finished fit.

lapwing_with_derived <- function(fit, quantities, lookup = NULL, standards = NULL, newdata = NULL, ...) {
  origin_of(fit)
  if (!is.null(lookup)) fit$inputs$lookup <- encoded_frame(lookup, "lookup")
  if (!is.null(standards)) fit$inputs$with[names(standards)] <- encoded_attachments(standards)
  extended(fit, "derive", list(derive = quantities, newdata = encoded_new_rows(fit, newdata), ...))
}

lapwing_derive <- function(fit, quantity, ...) {
  if (!is.character(quantity) || length(quantity) != 1) refuse("give one quantity, or use lapwing_with_derived()")
  lapwing_with_derived(fit, quantity, ...)[[paste0("derived_", trimws(sub("=.*", "", quantity)))]]
}

lapwing_with_hot_spots <- function(fit, of = NULL, ...) extended(fit, "hot_spots", list(hot_spots_of = of, ...))

lapwing_merge <- function(fits, weights = NULL, threads = NULL) {
  holders <- stats::setNames(lapply(fits, holder_of, "lapwing_fit"), paste("fit", seq_along(fits)))
  stacking <- identical(weights, "stacking")
  options <- list(fits = holders, weights = if (!stacking) weights, stacking = stacking, threads = threads)
  invoke("merge", options, function(parts) new_fit(parts, fits[[1]]$outline))
}

encoded_new_rows <- function(fit, newdata) {
  encoded_frame(with_computed(tidied(newdata, "newdata", fit$tidying, FALSE)$frame, fit$computed), "newdata")
}

# Methods without a joint posterior fit again, with the new rows added and their responses empty.
new_rows <- function(fit, newdata, ...) {
  options <- list(newdata = encoded_new_rows(fit, newdata), ...)
  if (fit$record$method$name %in% c("nested", "mcmc")) {
    found <- invoke("predict", c(origin_of(fit), options))
    raise_warnings(found$warnings)
    table <- frame_of(found$table)
  } else {
    both <- invoke("fit", c(origin_of(fit)$inputs, options), new_fit)$fitted
    table <- both[seq_len(nrow(both) - nrow(fit$fitted)), ]
  }
  scores <- grepl("^(observed|residual.*|log_cpo|pit|waic|dic|crps|interval_score|covered)$", names(table))
  aligned(table[!(scores & vapply(table, function(column) all(is.na(column)), TRUE))], newdata, fit)
}
