test_that("a formula names graphs and matrices", {
  expect_same_fit(lapwing(y ~ x + offset(log(expected)) + leroux(id, graph = a), areas, with = list(a = adjacency)))
  structure <- diag(rowSums(adjacency)) - adjacency
  own <- lapwing(y ~ offset(log(expected)) + generic(id, precision = q), areas, with = list(q = structure))
  named <- lapwing(y ~ offset(log(expected)) + icar(id), areas, adjacency)
  expect_equal(own$fitted$mean, named$fitted$mean, tolerance = 1e-4)
})

test_that("indices are crossed, computed and copied as on the command line", {
  both <- cbind(areas, cells, side = cells$column %% 2)
  levels_of <- function(formula) lapwing(formula, both, method = "mode")$effects$level
  expect_equal(levels_of(y ~ iid(line:side))[1:3], c("1:0", "1:1", "2:0"))
  expect_equal(levels_of(y ~ iid(line, replicate = column %% 2)), levels_of(y ~ iid(line:side)))
  expect_length(levels_of(y ~ iid(line, group = column, across = ar1)), 30)
  expect_length(levels_of(y ~ shared(rw1(line), side)), 25)
})
