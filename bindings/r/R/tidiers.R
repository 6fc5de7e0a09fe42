# The methods by which broom and its kin take a fit.

as_tidy <- function(frame) {
  rownames(frame) <- NULL
  if (requireNamespace("tibble", quietly = TRUE) && !inherits(frame, "sf")) tibble::as_tibble(frame) else frame
}

# nolint start: object_name_linter. The arguments' names are broom's.
fit_tidy <- function(x, effects = c("fixed", "ran_pars"), conf.int = FALSE, conf.level = 0.95,
                     conf.method = c("quantile", "hpd"), ...) {
  effects <- match.arg(effects, c("fixed", "ran_pars", "ran_vals"), several.ok = TRUE)
  conf.method <- match.arg(conf.method)
  if (!is.numeric(conf.level) || !isTRUE(conf.level > 0 && conf.level < 1)) {
    refuse("`conf.level` must be between 0 and 1")
  }
  # nolint end
  rows_of <- function(table, effect, term, level) {
    data.frame(effect = effect, term = term, level = level, estimate = table$mean, std.error = table$sd)
  }
  names <- main_parameters(x)
  kinds <- ifelse(names %in% x$record$model$coefficients, "fixed", "ran_pars")
  rows <- rows_of(x$parameters[names, ], kinds, names, rep(NA_character_, length(names)))
  if ("ran_vals" %in% effects && NROW(x$effects) > 0) {
    rows <- rbind(rows, rows_of(x$effects, "ran_vals", x$effects$term, as.character(x$effects$level)))
  }
  rows <- rows[rows$effect %in% effects, ]
  if (conf.int) {
    at <- if (conf.method == "hpd") conf.level else c(1 - conf.level, 1 + conf.level) / 2
    ends <- vapply(seq_len(nrow(rows)), function(k) {
      level <- if (rows$effect[k] == "ran_vals") rows$level[k]
      as.numeric(marginal(x, rows$term[k], level)[[conf.method]](at))
    }, numeric(2))
    rows[c("conf.low", "conf.high")] <- list(ends[1, ], ends[2, ])
  }
  if (!"ran_vals" %in% effects) rows$level <- NULL
  as_tidy(rows)
}

fit_glance <- function(x, ...) {
  about <- list(nobs = nobs(x), family = x$record$model$family, method = x$record$method$name)
  error <- c(x$record$diagnostics[["error"]], NA_real_)[1]
  as_tidy(list2DF(c(about, as.list(x$criteria), list(error = error))))
}

fit_augment <- function(x, data = NULL, newdata = NULL, ...) {
  table <- predict(x, newdata, type = "table", ...)
  if (!is.null(newdata)) data <- newdata
  if (is.null(data)) data <- table[intersect(c(x$record$model$index_columns, "observed"), names(table))]
  if (nrow(data) != nrow(table)) refuse("`data` has ", nrow(data), " rows, but the fit has ", nrow(table))
  added <- c(.fitted = "count", .resid = "residual", .rate = "mean", .rate.low = "hpd_low", .rate.high = "hpd_high")
  for (name in names(added)) data[[name]] <- table[[added[[name]]]]
  as_tidy(data)
}
