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
