marginal <- function(fit, name = NULL, level = NULL, row = NULL) {
  address <- list(fit = holder_of(fit, "lapwing_fit"))
  if (is.null(name) == is.null(row) || (is.null(name) && !is.null(level))) {
    refuse("give the name of a parameter, the name of a term and a level, or a `row`")
  }
  if (!is.null(row)) {
    if (!isTRUE(row %in% seq_len(nrow(fit$fitted)))) refuse("`row` must be one of 1 to ", nrow(fit$fitted))
    new_marginal(c(address, row = as.double(row) - 1), paste0("fitted[", row, "]"))
  } else if (is.null(level)) {
    new_marginal(c(address, list(parameter = name)), name)
  } else {
    new_marginal(c(address, list(term = name, level = encoded_column(level))), paste0(name, "[", level, "]"))
  }
}

new_marginal <- function(address, label) {
  at <- function(what, points) invoke("marginal", c(address, list(what = what, at = as.double(points))))
  moments <- at("summary", NULL)
  structure(class = "lapwing_marginal", list(
    name = label, mean = moments[1], sd = moments[2], mode = moments[3],
    density = function(x) at("density", x),
    cdf = function(x) at("cdf", x),
    exceedance = function(x) at("exceedance", x),
    quantile = function(p) at("quantile", p),
    hpd = function(level = 0.95) at("hpd", level)
  ))
}

print.lapwing_marginal <- function(x, digits = 4, ...) {
  cat("Posterior of ", x$name, "\n", sep = "")
  quantiles <- stats::setNames(x$quantile(c(0.025, 0.5, 0.975)), c("2.5%", "50%", "97.5%"))
  print(c(mean = x$mean, sd = x$sd, mode = x$mode, quantiles), digits = digits)
  invisible(x)
}
