# Tells the library what R knows of the rows, so that it can see whether a graph is numbered by row and not by id.

# The middle of each geometry's first ring, which is quick and near enough.
places_of <- function(frame) {
  middle <- function(shape) {
    while (is.list(shape) && length(shape) > 0) shape <- shape[[1]]
    if (is.matrix(shape)) .colMeans(shape, nrow(shape), 2) else as.double(c(unclass(shape), NA, NA)[1:2])
  }
  middles <- vapply(unclass(frame[[attr(frame, "sf_column")]]), middle, numeric(2), USE.NAMES = FALSE)
  list(x = middles[1, ], y = middles[2, ])
}

# spdep names areas after the row names of the polygons, unless it is given others.
is_named_by_rows <- function(graph) {
  made <- attr(if (inherits(graph, "listw")) graph$neighbours else graph, "call")
  is.call(made) && grepl("poly2nb$", head_of(made)) && !"row.names" %in% names(made)
}

known_of_rows <- function(frame, graph) {
  labels <- if (.row_names_info(frame) > 0) suppressWarnings(as.numeric(attr(frame, "row.names")))
  places <- if (inherits(frame, "sf")) places_of(frame)
  by_rows <- is_named_by_rows(graph)
  if (by_rows || length(c(labels, places)) > 0) c(list(labels = labels, named_by_rows = by_rows), places)
}

examine_positions <- function(data, graph, inputs, outline, id = NULL) {
  by_map <- !inherits(data, "sf") && inherits(outline$map, "sf")
  frame <- if (by_map) outline$map else data
  rows <- if (!is.null(inputs[["graph"]]) && is.data.frame(frame)) known_of_rows(frame, graph)
  if (!is.null(rows)) {
    table <- list(data = inputs[["data"]], id = id)
    if (by_map) table <- list(data = encoded_frame(frame, "map"), id = c(outline$map_id, id)[1])
    model <- inputs[names(inputs) %in% c("formula", "graph", "graph_ids", "symmetrise")]
    raise_warnings(invoke("positions", c(rows, table, model)))
  }
}
