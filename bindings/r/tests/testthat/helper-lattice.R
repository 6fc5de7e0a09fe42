# Counts on a 5 by 6 lattice, whose ids are large and round.
cells <- expand.grid(column = 1:6, line = 1:5)
adjacency <- (as.matrix(dist(cells, "manhattan")) == 1) + 0
areas <- data.frame(id = 1e5 * (1:30), x = sin(1:30), expected = 20 + 1:30)
areas$y <- round(areas$expected * exp(0.3 * areas$x + 0.2 * cos(cells$line) + 0.2 * sin(7 * 1:30)))
dimnames(adjacency) <- list(areas$id, areas$id)
model <- y ~ x + offset(log(expected)) + leroux(id)
fit <- lapwing(model, areas, adjacency)

expect_same_fit <- function(other, rows = 1:30) {
  testthat::expect_equal(other$parameters, fit$parameters, tolerance = 1e-6)
  testthat::expect_equal(other$fitted$mean, fit$fitted$mean[rows], tolerance = 1e-6)
}

expect_refusal <- function(code, message) testthat::expect_error(code, message, class = "lapwing_input_error")
