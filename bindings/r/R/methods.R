# The methods that R's other fitted models have.

# Each sd also has rows as a variance and a precision.
main_parameters <- function(fit) {
  names <- fit$parameters$name
  names[names %in% fit$record$model$coefficients | !grepl("\\.(variance|precision)(\\[|$)", names)]
}

by_row <- function(table, column) stats::setNames(table[[column]], rownames(table))

print.lapwing_fit <- function(x, digits = 4, ...) {
  model <- x$record$model
  cat(sprintf("%s\n%s family; %d rows; method %s\n\n", model$formula, model$family, model$rows, x$record$method$name))
  print(x$parameters[main_parameters(x), c("mean", "sd", "hpd_low", "hpd_high")], digits = digits)
  for (note in x$record$notes) writeLines(strwrap(paste("Note:", note), exdent = 2))
  print_warnings(x)
  invisible(x)
}

coef.lapwing_fit <- function(object, ...) by_row(object$parameters, "mean")[object$record$model$coefficients]

confint.lapwing_fit <- function(object, parm = main_parameters(object), level = 0.95, type = c("quantile", "hpd"),
                                ...) {
  type <- match.arg(type)
  if (!is.numeric(level) || !isTRUE(level > 0 && level < 1)) refuse("`level` must be between 0 and 1")
  if (is.numeric(parm)) parm <- main_parameters(object)[parm]
  if (anyNA(parm)) refuse("`parm` must give parameters by name, or by position up to ", length(main_parameters(object)))
  tails <- c(1 - level, 1 + level) / 2
  at <- if (type == "hpd") level else tails
  ends <- t(vapply(parm, function(name) marginal(object, name)[[type]](at), numeric(2)))
  colnames(ends) <- if (type == "hpd") c("hpd_low", "hpd_high") else paste(signif(100 * tails, 10), "%")
  ends
}

fitted.lapwing_fit <- function(object, type = c("response", "rate"), ...) {
  predict(object, type = match.arg(type), ...)
}

residuals.lapwing_fit <- function(object, type = c("deviance", "pearson", "response"), ...) {
  type <- match.arg(type)
  by_row(object$fitted, if (type == "response") "residual" else paste0("residual_", type))
}

predict.lapwing_fit <- function(object, newdata = NULL, type = c("response", "rate", "table"), ...) {
  type <- match.arg(type)
  if (...length() > 0 && is.null(newdata)) {
    refuse("this takes only `newdata` and `type`; for intervals give `type = \"table\"`")
  }
  table <- if (is.null(newdata)) object$fitted else new_rows(object, newdata, ...)
  if (type == "table") table else by_row(table, if (type == "rate") "mean" else "count")
}

logLik.lapwing_fit <- function(object, type = NULL, ...) {
  criteria <- as.list(object$criteria)
  values <- c(conditional = criteria$p_dic - criteria$dic / 2, marginal = criteria$log_marginal_likelihood)
  type <- if (is.null(type)) names(which.min(is.na(values))) else match.arg(type, names(values))
  df <- if (type == "conditional") criteria$p_dic else NA_real_
  structure(values[[type]], df = df, nobs = nobs(object), type = type, class = "logLik")
}

nobs.lapwing_fit <- function(object, ...) as.integer(object$record$model$observed_rows)

formula.lapwing_fit <- function(x, ...) {
  if (is.null(x$computed)) {
    stats::as.formula(x$record$model$formula, env = globalenv())
  } else {
    eval(x$computed$formula, x$computed$env)
  }
}
