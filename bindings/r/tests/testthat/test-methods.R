test_that("the methods are near glm's where the data are many", {
  plain <- lapwing(y ~ x + offset(log(expected)), areas)
  classical <- glm(y ~ x + offset(log(expected)), poisson, areas)
  expect_equal(unname(coef(plain)), unname(coef(classical)), tolerance = 0.01)
  expect_equal(unname(confint(plain)), unname(confint.default(classical)), tolerance = 0.01)
  expect_identical(colnames(confint(plain, level = 0.9)), colnames(confint.default(classical, level = 0.9)))
  expect_equal(fitted(plain), fitted(classical), tolerance = 0.001)
  for (type in c("deviance", "pearson", "response")) {
    expect_equal(residuals(plain, type), residuals(classical, type), tolerance = 0.01)
  }
  expect_equal(AIC(plain), AIC(classical), tolerance = 0.001)
  fresh <- data.frame(x = c(0, 1), expected = 10, row.names = c("a", "b"))
  expect_equal(predict(plain, fresh), predict(classical, fresh, type = "response"), tolerance = 0.001)
  expect_equal(c(logLik(plain, "marginal")), plain$criteria[["log_marginal_likelihood"]])
  expect_identical(coef(update(fit, . ~ . - leroux(id), graph = NULL)), coef(plain))
})

test_that("predict ignores the new responses, and names a bad row", {
  held_out <- lapwing(model, transform(areas, y = replace(y, 1:3, NA)), adjacency)
  predicted <- predict(lapwing(model, areas[-(1:3), ], adjacency), areas[1:3, ], type = "table")
  # One is solved for from the finished fit, and each is a spline that is refined only to 0.003 sd.
  expect_equal(predicted[c("id", "mean", "sd")], held_out$fitted[1:3, c("id", "mean", "sd")], tolerance = 1e-3)
  expect_refusal(predict(fit, data.frame(id = 1e5, x = c(1, NA))), "`newdata`, row 2")
})

test_that("a marginal's functions agree", {
  slope <- marginal(fit, "x")
  expect_equal(integrate(slope$density, slope$quantile(0.1), slope$quantile(0.9))$value, 0.8, tolerance = 1e-4)
  expect_equal(slope$cdf(slope$quantile(c(0.001, 0.5, NA))), c(0.001, 0.5, NA), tolerance = 1e-6)
  expect_equal(confint(fit, "x", type = "hpd")[1, ], unlist(fit$parameters["x", c("hpd_low", "hpd_high")]))
  expect_identical(marginal(fit, row = 4)$exceedance(1), fit$fitted$p_exceed[4])
  expect_refusal(marginal(fit, row = 0), "1 to 30")
  expect_refusal(marginal(fit, "slope"), "no parameter")
})

test_that("a fit survives storage and serialisation", {
  folder <- tempfile()
  loaded <- lapwing_load(lapwing_save(fit, folder))
  expect_equal(loaded$record$format_version, fit$record$format_version)
  expect_refusal(predict(loaded, areas), "no data")
  copy <- function(version) unserialize(serialize(lapwing(model, areas, adjacency), NULL, version = version))
  copies <- lapply(2:3, copy)
  gc()
  for (again in c(list(loaded), copies)) {
    expect_same_fit(again)
    expect_identical(marginal(again, row = 5)$quantile(0.999), marginal(fit, row = 5)$quantile(0.999))
  }
  expect_equal(predict(copies[[1]], areas[1, ]), predict(fit, areas[1, ])) # The stored grid has ten digits.
  expect_identical(unserialize(serialize(marginal(fit, "x"), NULL))$cdf(0.3), marginal(fit, "x")$cdf(0.3))
  damaged <- copies[[2]]
  damaged$holder$handle <- as.raw(1:20)
  expect_refusal(marginal(damaged, "x"), "damaged")
})

test_that("a fit is printed, plotted and reported", {
  expect_output(print(fit), "leroux.rho")
  expect_output(print(summary(fit)), "WAIC")
  pdf(NULL)
  on.exit(dev.off())
  expect_silent(plot(fit))
  expect_silent(plot(fit, "fitted"))
  expect_match(readLines(lapwing_report(fit, tempfile()), 1), "html")
})

test_that("Ctrl-C stops a sampler, and R goes on", {
  system(sprintf("(sleep 1; kill -INT %d)", Sys.getpid()), wait = FALSE)
  caught <- tryCatch(lapwing(model, areas, adjacency, method = "mcmc", warmup = 1e8), interrupt = identity)
  expect_named(caught, "partial")
  expect_same_fit(lapwing(model, areas, adjacency))
})
