# Under flat priors the posterior means of a Gaussian model are those of least squares, so lm() knows the answers.
people <- local({
  k <- 1:60
  data.frame(
    y = sin(3 * k) + k / 40, x = round(10 + 9 * sin(1.7 * k), 2), z = round(cos(5 * k), 2), q = k %% 5,
    urban = k %% 3 == 0, kind = c("semi", "flat", "villa", "barn")[1 + (k * k + k %/% 7) %% 4]
  )
})

flat_fit <- function(formula, data, ...) lapwing(formula, data, family = "gaussian", prior = coefficients ~ flat, ...)

expect_as_lm <- function(terms, data, given = data, env = parent.frame()) {
  formula <- stats::as.formula(paste("y ~", terms), env)
  found <- suppressWarnings(flat_fit(formula, given))
  testthat::expect_equal(unname(coef(found)), unname(coef(lm(formula, data))), tolerance = 1e-5, label = terms)
  invisible(found)
}

test_that("the library alone reads formulas as R does", {
  file <- tempfile(fileext = ".csv") # Of a file, R computes nothing.
  write.csv(people, file, row.names = FALSE)
  for (terms in c(
    "I(urban == 1)", "I(urban != T)", "I(urban == (z > 0))", "I(urban %in% 0)", "I(urban == 'TRUE')", "I(urban * x)",
    "cut(x, 3)", "cut(x, 4, right = FALSE)", "cut(x, 3, labels = FALSE)", "cut(x, c(20, 0, 7), c('lo', 'hi'))",
    "cut(x, quantile(x, 0:4 / 4), include.lowest = TRUE)", "cut(q, seq(0, 4, by = 2), right = F, include.lowest = T)",
    "cut(x, c(0, median(x), Inf))", "cut(x, seq(0, 20, length.out = 4))", "I(x > quantile(x, 0.9))",
    "I(q %in% 1:2)", "I(q %in% c(0, 3:4))", "I(round(x) %in% q)", "I(-x %% 3) + I(x %/% -4)",
    "round(x, 1) + round(z, 1)",
    "trunc(3 * z) + as.integer(x)", "as.numeric(factor(kind))", "pmin(x, 15, 20 * z)", "I(x / max(x, 30))",
    "I((x - mean(x, na.rm = TRUE)) / IQR(x) / var(x))", "scale(x, center = median(x))", "poly(x, deg = 2)",
    "splines::ns(x, knots = quantile(x, c(0.3, 0.6)))", "relevel(factor(q), ref = 2)", "relevel(factor(q), ref = '2')",
    "factor(q, levels = 4:0)", "factor(q, labels = c('e', 'e', 'c', 'a', 'a'))", "ordered(q)", "ordered(kind) * z",
    "0 + ordered(q)", "z:ordered(q)", "factor(q, ordered = TRUE)", "C(factor(kind), sum) * urban",
    "C(factor(q), contr.helmert)", "C(factor(q), SAS)", "kind / z", "(x + z + urban)^2 - x:z"
  )) {
    expect_as_lm(terms, people, file)
  }
  bands <- levels(cut(people$x, 3))[-1]
  expect_named(coef(flat_fit(y ~ cut(x, 3), file))[-1], paste0("cut(x,3)[", bands, "]"))
  write.csv(transform(people, z = replace(z, 1:9, NA)), file, row.names = FALSE)
  expect_as_lm("is.na(z) + ifelse(is.na(z), 0, z)", read.csv(file), file)
})

test_that("the caller's variables and functions work", {
  outside <- cos(1:60)^2
  limit <- 8
  knots <- c(5, 12)
  other <- list(w = sin(1:60))
  hinge <- function(x, at = 10) pmax(x - at, 0)
  f <- function(x) x^3
  for (terms in c(
    "outside", "log(outside) + offset(outside / limit)", "I(x > limit)", "hinge(x) * urban", "hinge(x, at = limit)",
    "splines::ns(x, knots = knots)", "poly(hinge(x), 2)", "splines::bs(x, df = limit - 3):z", "other$w",
    "substr(kind, 2, 2)", "I(kind > 'flat')", "cut(x, 3)", "cut(x, 3, ordered_result = TRUE)", "I(x %% 2)",
    "cbind(x, z)", "f(z)", "rank(x)", "gl(3, 20)", "I(x[60:1])"
  )) {
    expect_as_lm(terms, people)
  }
  log <- function(x) x^2
  expect_as_lm("log(x)", people)
  from_text <- lapwing("y ~ hinge(x, 3) + factor(q > 2)", people, family = "gaussian")
  expect_named(coef(from_text), c("intercept", "hinge(x,3)", "q>2[TRUE]"))
  y <- people$y
  expect_equal(coef(lapwing(y ~ outside, family = "gaussian")), coef(lapwing(y ~ outside, people, family = "gaussian")))
  expect_refusal(flat_fit(y ~ knots, people), "`knots` is not in `data`")
  expect_refusal(flat_fit(y ~ hinge(kind), people), "`hinge\\(kind\\)` cannot be computed")
  expect_refusal(flat_fit(y ~ absent(x), people), "no function `absent`")
  expect_refusal(flat_fit(y ~ x + f(q, model = "rw1", scale.model = TRUE), people), "y ~ x \\+ rw1\\(q\\)")
})

test_that("terms take the caller's variables too", {
  area <- areas$id
  deaths <- areas$y
  size <- areas$expected
  summed <- TRUE
  expect_same_fit(lapwing(deaths ~ x + offset(log(size)) + leroux(area, constrain = summed), areas["x"], adjacency))
  banded <- lapwing(y ~ offset(log(expected)) + iid(cut(x, 4)), areas)
  expect_identical(banded$effects$level, levels(cut(areas$x, 4)))
})

test_that("new rows are computed as the old were", {
  hinge <- function(x) pmax(x - 10, 0)
  formula <- y ~ hinge(x) + splines::bs(z, df = 4)
  found <- flat_fit(formula, people)
  fresh <- data.frame(x = c(3, 17), z = c(0.2, -0.4))
  expect_equal(predict(found, fresh), predict(lm(formula, people), fresh), tolerance = 1e-5)
  expect_identical(formula(found), formula)
})

test_that("columns are what lm sees", {
  people$grade <- factor(people$kind, c("flat", "semi", "unused", "villa", "barn"), ordered = TRUE)
  people$day <- as.Date("2020-01-06") + 7 * people$q
  people$moment <- as.POSIXct("2020-01-06", tz = "UTC") + 3e6 * people$x
  people$wait <- as.difftime(people$x, units = "days")
  people$summed <- C(factor(people$kind), sum)
  people$own <- `contrasts<-`(factor(people$q), 2, cbind(c(-2, -1, 0, 1, 2), c(1, 0, 0, 0, -3)))
  people$pair <- cbind(people$x, people$z)
  people$known <- addNA(factor(replace(people$kind, 1:9, NA)))
  people$cased <- c("b", "Z", "a")[1 + people$q %% 3]
  people$year <- factor(2000 + people$q^2)
  for (terms in c(
    "grade * z", "0 + grade", "I(grade > 'semi')", "day", "moment", "wait", "I(day > as.Date('2020-01-15'))",
    "months(day)", "summed", "own", "pair", "known", "cased", "factor(cased)",
    "as.numeric(year)", "as.numeric(as.character(year))"
  )) {
    expect_as_lm(terms, people)
  }
  expect_named(coef(flat_fit(y ~ grade + day, people)), c("intercept", "grade.L", "grade.Q", "grade.C", "day"))
  expect_warning(flat_fit(y ~ as.numeric(year), people), "as.character", class = "lapwing_warning")
  both <- suppressWarnings(lapwing(y ~ day + rw1(day), people, family = "gaussian"))
  expect_identical(both$effects$level, format(sort(unique(people$day))))
  before <- options(contrasts = c("contr.sum", "contr.poly"))
  on.exit(options(before))
  expect_as_lm("kind + urban + factor(q)", people)
})

test_that("a factor's first level is failure", {
  people$died <- factor(as.numeric(people$z > 0.5), levels = c(1, 0))
  found <- lapwing(died ~ 1, people, family = binomial)
  expect_equal(found$fitted$mean[1], mean(people$z <= 0.5), tolerance = 0.01)
})

test_that("the codes that SPSS calls missing are missing", {
  classes <- c("haven_labelled_spss", "haven_labelled", "vctrs_vctr", "double")
  labelled <- function(x, ...) structure(x, ..., class = classes)
  coded <- people
  coded$x <- labelled(replace(people$x, 1:3, c(99, 98, -9)), na_values = -9, na_range = c(90, Inf), labels = c(no = 99))
  expect_refusal(flat_fit(y ~ x, coded), "3 rows in all")
  found <- flat_fit(y ~ I(x^2) + rank(z), coded, drop_incomplete = TRUE)
  expect_equal(unname(coef(found)), unname(coef(lm(y ~ I(x^2) + rank(z), people, subset = -(1:3)))), tolerance = 1e-5)
  skip_if_not_installed("bit64")
  expect_as_lm("q", people, transform(people, q = bit64::as.integer64(q)))
})

test_that("dots and powers are R's, from a frame and from a file", {
  graded <- transform(people, q = ordered(q))
  for (terms in c(".", ". - q", "(. - kind - q)^2", "x^2 + z", "x - z")) expect_as_lm(terms, graded)
  file <- tempfile(fileext = ".csv")
  write.csv(people, file, row.names = FALSE)
  for (terms in c(".", ". - q + I(x^2)", "(. - kind)^2", "(x + z)^2", "x^2")) expect_as_lm(terms, people, file)
})

test_that("signs are recoded before R computes anything, in new rows too", {
  twice <- function(x) 2 * x
  coded <- transform(people, x = replace(x, 1:3, -999), q = ordered(q))
  meant <- transform(coded, x = replace(x, 1:3, 5))
  found <- flat_fit(y ~ twice(x) + q, coded, recode = "x:-999=5")
  expect_equal(unname(coef(found)), unname(coef(lm(y ~ twice(x) + q, meant))), tolerance = 1e-5)
  expect_equal(predict(found, coded[1:5, ]), predict(lm(y ~ twice(x) + q, meant), meant[1:5, ]), tolerance = 1e-5)
  expect_match(unlist(found$record$notes), "read `-999` as `5` in 3 rows", all = FALSE)
  wide <- data.frame(id = c("01", "02"), y_2019 = c("-", "7"), y_2020 = c(12, 5))
  found <- lapwing(y ~ twice(year), wide, recode = "-=0", wide = "year")
  expect_equal(found$fitted$observed, c(0, 12, 7, 5))
})

test_that("ordered factors and dates can still be plain factors", {
  old <- transform(people, grade = ordered(q), day = as.Date("2020-01-01") + q)
  expect_named(coef(flat_fit(y ~ factor(day), old))[2], "day[2020-01-02]")
  kept <- options(contrasts = c("contr.treatment", "contr.treatment"))
  on.exit(options(kept))
  expect_named(coef(flat_fit(y ~ grade, old))[2], "grade[1]")
})
