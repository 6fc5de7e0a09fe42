test_that("row numbers are never taken for ids", {
  skip_if_not_installed("spdep")
  counties <- sf::st_read(system.file("shape/nc.shp", package = "sf"), quiet = TRUE)
  counties <- sf::st_set_crs(counties[c("SID74", "BIR74")], NA)
  counties$id <- 1:100
  phi <- function(...) lapwing(SID74 ~ offset(log(BIR74)) + bym2(id), ...)$parameters["bym2.phi", "mean"]
  gal <- function(nb) {
    spdep::write.nb.gal(nb, file <- tempfile(fileext = ".gal"))
    file
  }
  before <- spdep::poly2nb(counties)
  right <- phi(counties, before)
  sorted <- counties[order(counties$BIR74), ]
  after <- spdep::poly2nb(sorted)
  renumbered <- sorted
  renumbered$id <- 1:100
  forgetful <- function(frame) `row.names<-`(frame, NULL)
  plain <- sf::st_drop_geometry

  # Each of these joins is sound, and must be quiet.
  expect_silent(found <- c(
    phi(sorted, before), phi(sorted, after), phi(plain(sorted), after), phi(renumbered, gal(after)), phi(renumbered),
    phi(renumbered, after, graph_ids = 1:100), phi(plain(counties), after, map = counties), phi(sorted, gal(before)),
    phi(forgetful(renumbered), spdep::poly2nb(forgetful(renumbered)))
  ))
  expect_equal(found, rep(right, 9), tolerance = 1e-3)

  for (wrong in list(
    list(renumbered, after), list(plain(renumbered), after), list(forgetful(plain(renumbered)), after),
    list(forgetful(renumbered), after), list(renumbered, spdep::nb2listw(after, style = "B")),
    list(plain(renumbered), spdep::nb2mat(after, style = "B")), list(renumbered, before), list(renumbered, gal(before)),
    list(sorted, gal(after)), list(counties, gal(after)), list(forgetful(sorted), spdep::poly2nb(forgetful(sorted))),
    list(plain(counties), gal(after), map = counties)
  )) {
    expect_refusal(do.call(phi, wrong), "numbered by row.*graph_ids")
  }
  filtered <- counties[-c(1, 30), ]
  filtered$id <- 1:98
  expect_refusal(phi(filtered, spdep::poly2nb(filtered)), "sorted or filtered")
  expect_refusal(lapwing_moran(renumbered, "SID74", after), "numbered by row")
  expect_warning(phi(counties, before, graph_ids = sorted$id), "all over the map", class = "lapwing_warning")
})

test_that("a time limit is an error that can be caught", {
  caught <- tryCatch(
    {
      setTimeLimit(elapsed = 0.5, transient = TRUE)
      lapwing(model, areas, adjacency, method = "mcmc", warmup = 1e8)
    },
    error = conditionMessage,
    finally = setTimeLimit()
  )
  expect_match(caught, "time limit")
  expect_same_fit(lapwing(model, areas, adjacency))
})

test_that("a fit leaves R's random numbers alone", {
  set.seed(1)
  before <- .Random.seed
  suppressWarnings(lapwing(model, areas, adjacency, method = "mcmc", draws = 10))
  expect_identical(.Random.seed, before)
})
