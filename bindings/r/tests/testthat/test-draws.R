test_that("posterior and coda take the draws of both methods", {
  skip_if_not_installed("posterior")
  skip_if_not_installed("coda")
  sampled <- lapwing(model, areas, adjacency, method = "mcmc", chains = 2)
  for (each in list(fit, sampled)) {
    expect_equal(mean(posterior::as_draws_array(each)[, , "x"]), coef(fit)[["x"]], tolerance = 0.03)
    expect_equal(mean(coda::as.mcmc(each)[, "x"]), mean(posterior::as_draws_df(each)$x))
  }
  expect_equal(posterior::nchains(posterior::as_draws(lapwing_draws(sampled))), 2)
  expect_lt(coda::gelman.diag(coda::as.mcmc.list(sampled)[, "x"])$psrf[1], 1.05)
  expect_output(print(lapwing_compare(fit, chains = coda::as.mcmc.list(sampled))), "chains")
})

test_that("loo finds the fit's own WAIC, in every family", {
  skip_if_not_installed("loo")
  waic_of <- function(fit) suppressWarnings(loo::waic(fit))$estimates["waic", "Estimate"]
  expect_equal(waic_of(fit), fit$criteria[["waic"]], tolerance = 0.01)
  expect_equal(suppressWarnings(loo::loo(fit))$estimates["elpd_loo", 1], fit$criteria[["lmpl"]], tolerance = 0.02)
  areas$n <- 100
  areas$y[2] <- NA
  for (family in c("poisson", "binomial", "gaussian", "negbin", "zip")) {
    binomial <- family == "binomial"
    sampled <- suppressWarnings(lapwing(if (binomial) y ~ x else y ~ x + offset(log(expected)), areas,
      family = family, trials = if (binomial) "n", method = "mcmc", draws = 200, keep_field = TRUE
    ))
    expect_equal(waic_of(sampled), sampled$criteria[["waic"]], tolerance = 0.001)
  }
  expect_s3_class(suppressWarnings(loo::loo(sampled)), "psis_loo")
})

test_that("new responses centre on the fitted ones, and combinations are summarised", {
  expect_equal(rowMeans(simulate(fit, 1000, seed = 1)), fitted(fit), tolerance = 0.02)
  expect_equal(dim(simulate(fit)), c(30, 1))
  longer <- lapwing_with_draws(fit, combination = "twice = 2 * x")
  expect_equal(longer$combinations$mean, 2 * coef(fit)[["x"]], tolerance = 0.03)
})
