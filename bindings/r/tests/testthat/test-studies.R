test_that("simulated data are fitted and checked", {
  truth <- c(intercept = 0, x = 0.3, leroux.sd = 0.2, leroux.rho = 0.5)
  made <- lapwing_simulate(model, areas[c("id", "x", "expected")], adjacency, truth = truth)
  found <- lapwing(model, made$data, adjacency)
  expect_lt(abs(qnorm(marginal(found, "x")$cdf(0.3))), 4)
  expect_identical(lapwing_check(found, tolerance = 0.5, chains = 2)$record$verdict, "agree")
})

test_that("fits and draws are compared", {
  plain <- lapwing(y ~ x + offset(log(expected)), areas)
  exact <- data.frame(slope = marginal(fit, "x")$quantile((1:1000 * 0.618034) %% 1))
  compared <- lapwing_compare(fit, other = plain, exact, rename = c(slope = "x"), parameters = "x")
  expect_output(print(compared), "fit.*other.*exact")
})

test_that("learn tries other priors, and leave-out adds its criterion", {
  learnt <- lapwing_learn(fit, list(wide = list(prior = leroux.sd ~ pc(5, 0.01))), starts = 0)
  expect_output(print(learnt), "wide")
  expect_s3_class(lapwing_learn(fit, starts = 0)$learn, "data.frame")
  expect_equal(lapwing_with_leave_out(fit, "id")$criteria[["lgo"]], fit$criteria[["lmpl"]], tolerance = 0.01)
})

test_that("Moran's I is spdep's", {
  skip_if_not_installed("spdep")
  moran_of <- function(values) spdep::moran(values, spdep::mat2listw(adjacency, style = "B"), 30, sum(adjacency))$I
  expect_equal(lapwing_moran(areas, "y", adjacency)$record$statistic, moran_of(areas$y))
  expect_equal(lapwing_moran(fit)$record$statistic, moran_of(residuals(fit, "pearson")))
})
