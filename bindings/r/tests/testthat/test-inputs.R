test_that("ids of every type keep their digits", {
  ids <- areas$id
  for (id in list(as.integer(ids), factor(ids), as.character(ids), sprintf("%.0f", ids))) {
    areas$id <- id
    other <- lapwing(model, areas, adjacency)
    expect_same_fit(other)
    expect_identical(other$fitted$id, id)
    expect_identical(other$effects$level[1], "100000")
    expect_identical(marginal(other, "leroux", id[2])$mean, other$effects$mean[2])
  }
})

test_that("a matrix is joined by its names, or says how it was", {
  rows <- c(16:30, 1:15)
  expect_same_fit(lapwing(model, areas[rows, ], adjacency[30:1, rows] > 0), rows)
  expect_same_fit(lapwing(model, areas, unname(adjacency), graph_ids = areas$id))
  expect_refusal(lapwing(model, areas, unname(adjacency)), "graph_ids")
  numbered <- lapwing(model, transform(areas, id = 1:30)[rows, ], unname(adjacency))
  expect_same_fit(numbered, rows)
  expect_match(numbered$record$notes[1], "for the ids 1 to 30")
  skip_if_not_installed("Matrix")
  sparse <- Matrix::Matrix(adjacency, sparse = TRUE)
  for (graph in list(sparse, sparse > 0, sparse[, rows], methods::as(sparse, "TsparseMatrix"))) {
    expect_same_fit(lapwing(model, areas, graph))
  }
})

test_that("polygons, nb and listw give the same neighbours", {
  skip_if_not_installed("spdep")
  squares <- sf::st_make_grid(sf::st_bbox(c(xmin = 0, ymin = 0, xmax = 6, ymax = 5)), n = c(6, 5))
  map <- sf::st_sf(areas, geometry = squares)
  expect_same_fit(lapwing(model, map, contiguity = "rook"))
  expect_same_fit(lapwing(model, areas, map[30:1, ], contiguity = "rook"))
  nb <- spdep::poly2nb(map, queen = FALSE)
  expect_same_fit(lapwing(model, map, nb, graph_ids = map$id))
  nb <- structure(nb, region.id = map$id)
  expect_same_fit(lapwing(model, areas, spdep::nb2listw(nb, style = "B")))
  expect_refusal(lapwing(model, areas, spdep::nb2listw(nb)), "symmetrise = \"binary\"")
  expect_same_fit(lapwing(model, areas, spdep::nb2listw(nb), symmetrise = "binary"))
  lonely <- spdep::nb2listw(spdep::droplinks(nb, 1), style = "B", zero.policy = TRUE)
  expect_equal(lapwing(model, areas, lonely)$record$model$islands, 1)
  expect_refusal(lapwing(model, sf::st_sf(areas, geometry = sf::st_centroid(squares))), "needs neighbours")
})

test_that("columns mean what they do to lm", {
  areas$kind <- factor(rep(c("a", "b", "c"), 10), levels = c("c", "unused", "a", "b"))
  areas$code <- rep(c("01", "02"), 15)
  areas$high <- areas$x > 0.5
  areas$junk <- as.list(1:30)
  flat <- lapwing(log(y) ~ kind + code + high + x, areas, family = gaussian, prior = coefficients ~ flat)
  expect_named(coef(flat), c("intercept", "kind[a]", "kind[b]", "code[02]", "high[TRUE]", "x"))
  expect_equal(unname(coef(flat)), unname(coef(lm(log(y) ~ kind + code + high + x, areas))), tolerance = 1e-4)
})

test_that("options are passed on, and wrong ones are errors", {
  held <- lapwing(model, areas, adjacency, prior = list(leroux.sd ~ pc(2, 0.1)), fix = c(leroux.rho = 0.9))
  expect_identical(held$record$priors$leroux.sd, "pc(2, 0.1)")
  expect_equal(held$parameters["leroux.rho", "mean"], 0.9)
  expect_refusal(lapwing(model, areas, adjacency, chians = 2), "`chians` is not an option")
  expect_refusal(lapwing(model, areas, adjacency, chains = 2), "has no effect")
  expect_refusal(lapwing(model, areas, adjacency, fix = 0.9), "name")
  expect_refusal(lapwing(model, areas, adjacency, seed = sum), "`seed` must be")
  expect_refusal(lapwing(model, areas, adjacency, level = NA), "`level`")
  expect_refusal(lapwing(model, areas, adjacency, family = poisson("sqrt")), "sqrt")
  expect_refusal(lapwing(model, 1:3, adjacency), "data frame")
  expect_refusal(lapwing(model, areas, replace(adjacency, 2, NA)), "weight")
  expect_refusal(lapwing(model, areas, structure(list(2L, 99L), class = "nb")), "position")
  expect_refusal(lapwing(model, transform(areas, y = 2.5), adjacency), "row 1")
})

test_that("a doubt is a warning", {
  caught <- tryCatch(lapwing(model, areas, adjacency, method = "mcmc", draws = 10), warning = identity)
  expect_s3_class(caught, "lapwing_warning")
})
