plot.lapwing_marginal <- function(x, xlab = x$name, ylab = "density", ...) {
  ends <- x$quantile(c(0.001, 0.999))
  if (!isTRUE(ends[1] < ends[2])) refuse("`", x$name, "` is a single value, and has no density")
  points <- seq(ends[1], ends[2], length.out = 300)
  graphics::plot(points, x$density(points), type = "l", xlab = xlab, ylab = ylab, ...)
  invisible(x)
}

plot.lapwing_fit <- function(x, type = c("parameters", "fitted", "map"), column = "mean", ...) {
  switch(match.arg(type),
    parameters = plot_parameters(x, ...),
    fitted = plot_fitted(x$fitted, ...),
    map = plot_map(x, column, ...)
  )
  invisible(x)
}

plot_parameters <- function(fit, parm = NULL, ...) {
  if (is.null(parm)) {
    spread <- fit$parameters$name[which(fit$parameters$hpd_low < fit$parameters$hpd_high)]
    parm <- intersect(main_parameters(fit), spread)
  }
  if (length(parm) == 0) refuse("this fit has no parameter with a density; give `type = \"fitted\"`")
  columns <- min(ceiling(sqrt(length(parm))), 3)
  before <- graphics::par(mfrow = c(min(ceiling(length(parm) / columns), 3), columns), mar = c(4, 4, 1, 1))
  on.exit(graphics::par(before))
  for (name in parm) plot(marginal(fit, name), ...)
}

plot_fitted <- function(fitted, xlab = "rank", ylab = "fitted value", ...) {
  sorted <- fitted[order(fitted$mean, na.last = NA), ]
  rank <- seq_len(nrow(sorted))
  limits <- range(sorted$hpd_low, sorted$hpd_high, sorted$mean, finite = TRUE)
  graphics::plot(range(rank), limits, type = "n", xlab = xlab, ylab = ylab, ...)
  graphics::segments(rank, sorted$hpd_low, rank, sorted$hpd_high, col = "grey70")
  graphics::points(rank, sorted$mean, pch = 20, cex = 0.6)
}

plot_map <- function(fit, column, ...) {
  map <- fit$outline$map
  if (is.null(map)) refuse("this fit has no polygons; fit it with an sf object as `data` or `map`")
  if (!isTRUE(column %in% names(fit$fitted))) refuse("`column` must name a column of the fitted table")
  if (is_file(map)) map <- sf::st_read(map, quiet = TRUE)
  area <- fit$record$model$area_column
  id <- c(fit$outline$map_id, intersect(c(area, "id"), names(map)))[1]
  if (is.null(area) || !isTRUE(id %in% names(map))) refuse("a map needs a spatial term, and polygons with its ids")
  ids <- fit$fitted[[area]]
  if (anyDuplicated(ids)) refuse("areas have several rows; join the rows that you want from `fit$fitted` to the map")
  spelt <- function(values) if (is.double(values)) sprintf("%.15g", values) else in_full(as.character(values))
  values <- stats::setNames(data.frame(fit$fitted[[column]][match(spelt(map[[id]]), spelt(ids))]), column)
  plot(sf::st_sf(values, geometry = sf::st_geometry(map)), ...)
}
