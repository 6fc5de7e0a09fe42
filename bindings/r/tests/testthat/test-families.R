set.seed(1)
trial <- data.frame(x = rnorm(400))
trial$y <- rbinom(400, 1, pnorm(0.3 + 0.5 * trial$x))
trial$time <- rexp(400, exp(trial$x))

test_that("a family object brings its link", {
  peer <- glm(y ~ x, binomial("probit"), trial)
  expect_equal(unname(coef(lapwing(y ~ x, trial, family = binomial("probit")))), unname(coef(peer)), tolerance = 0.02)
  expect_error(lapwing(time ~ x, trial, family = Gamma), class = "lapwing_input_error")
})

test_that("Surv() is read by the library, with expressions inside it", {
  peer <- glm(time < 2 ~ x + offset(log(pmin(time, 2))), poisson, trial)
  fit <- lapwing(Surv(pmin(time, 2), time < 2) ~ x, trial, family = "weibull", fix = c(weibull.shape = 1))
  expect_equal(unname(coef(fit)), unname(coef(peer)), tolerance = 0.02)
})
