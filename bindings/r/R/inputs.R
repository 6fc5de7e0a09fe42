# Takes apart data frames, neighbours and polygons.

is_file <- function(x) is.character(x) && length(x) == 1 && is.null(dim(x))

full_path <- function(file) normalizePath(file, mustWork = FALSE)

has_polygons <- function(x) {
  inherits(x, "sf") && inherits(x[[attr(x, "sf_column")]], c("sfc_POLYGON", "sfc_MULTIPOLYGON", "sfc_GEOMETRY"))
}

# as.character(), and so factor() and dimnames(), write the id 100000 as 1e+05.
in_full <- function(text) {
  rounded <- grep("e+", text, fixed = TRUE, useBytes = TRUE)
  rounded <- rounded[grepl("^[1-9](\\.[0-9]+)?e\\+(0[5-9]|1[0-4])$", text[rounded], useBytes = TRUE)]
  text[rounded] <- sprintf("%.15g", as.double(text[rounded]))
  text
}

# A column with the meaning that its class gives it, whether or not that class's package is loaded.
as_host_sees <- function(column) {
  if (inherits(column, "haven_labelled")) {
    values <- as.vector(unclass(column))
    range <- attr(column, "na_range")
    values[values %in% attr(column, "na_values")] <- NA
    if (!is.null(range)) values[which(values >= range[1] & values <= range[2])] <- NA
    return(values)
  }
  if (inherits(column, "integer64")) {
    if (!requireNamespace("bit64", quietly = TRUE)) refuse("columns of class integer64 need the package bit64")
    if (all(abs(column) < 2^53, na.rm = TRUE)) column <- as.double(column) # Longer ids go as text.
  }
  if (inherits(column, "POSIXlt")) as.POSIXct(column) else column
}

# Numbers, text, or the codes and levels of a factor.
encoded_column <- function(column) {
  column <- as_host_sees(column)
  if (is.factor(column)) {
    levels <- replace(levels(column), is.na(levels(column)), "<NA>") # After addNA() it is a level like any other.
    list(codes = as.double(unclass(column)) - 1, levels = in_full(levels))
  } else if (inherits(column, "integer64") || !typeof(column) %in% c("integer", "double")) {
    if (all(is.na(column))) rep(NA_real_, length(column)) else in_full(as.character(column))
  } else if (inherits(column, c("Date", "POSIXt"))) {
    format(column)
  } else {
    as.double(unclass(column))
  }
}

encoded_frame <- function(frame, name) {
  if (is.null(frame) || is_file(frame)) {
    return(if (!is.null(frame)) full_path(frame))
  }
  if (!is.list(frame) || is.null(names(frame))) refuse("`", name, "` must be a data frame or a file")
  columns <- lapply(unclass(frame), as_host_sees)
  lapply(columns[vapply(columns, function(column) is.atomic(column) && NCOL(column) == 1, NA)], encoded_column)
}

# Applies `recode`, `dates` and `wide` before R computes anything from the frame. Other columns keep their classes.
tidied <- function(frame, name, options, must_apply = TRUE) {
  if (length(options) == 0 || !is.list(frame)) {
    return(list(frame = frame))
  }
  columns <- encoded_frame(frame, name)
  found <- invoke("tidy", c(options, list(data = columns, name = name, must_apply = must_apply)))
  if (!is.data.frame(frame)) frame <- as.data.frame(frame, check.names = FALSE)
  if (found$rows > nrow(frame)) {
    frame <- frame[rep(seq_len(nrow(frame)), each = found$rows / nrow(frame)), , drop = FALSE]
    row.names(frame) <- NULL
  }
  for (gone in setdiff(names(columns), found$names)) frame[[gone]] <- NULL
  changed <- frame_of(found$changed)
  for (column in names(changed)) frame[[column]] <- changed[[column]]
  list(frame = frame, notes = if (length(found$notes) > 0) found$notes)
}

encoded_map <- function(map) {
  if (is.null(map) || is_file(map)) {
    return(if (!is.null(map)) full_path(map))
  }
  if (!has_polygons(map)) refuse("`map` must be an sf object of polygons, or a file")
  shapes <- sf::st_geometry(map)
  if (!is.null(attr(shapes, "z_range")) || !is.null(attr(shapes, "m_range"))) shapes <- sf::st_zm(shapes)
  crs <- attr(shapes, "crs")$wkt
  list(
    attributes = encoded_frame(map, "map"), shapes = unclass(sf::st_as_binary(shapes)),
    crs = if (!is.na(crs)) crs, geographic = isTRUE(sf::st_is_longlat(shapes))
  )
}

# spdep and R call areas 1, 2, ... when nobody has named them.
links <- function(size, from, to, weight, ids) {
  named <- !is.null(ids) && !identical(as.character(ids), as.character(seq_len(size)))
  list(size = size, from = from - 1, to = to - 1, weight = as.double(weight), ids = if (named) encoded_column(ids))
}

neighbour_links <- function(nb, weights = NULL) {
  from <- rep(seq_along(nb), lengths(unclass(nb)))
  to <- unlist(nb)
  linked <- to != 0 # An island's only neighbour is 0.
  weight <- if (is.null(weights)) rep(1, sum(linked)) else unlist(weights)
  links(length(nb), from[linked], to[linked], weight, attr(nb, "region.id"))
}

matrix_links <- function(graph) {
  if (nrow(graph) != ncol(graph)) {
    refuse("`graph` has ", nrow(graph), " rows and ", ncol(graph), " columns; it needs one of each for every area")
  }
  ids <- if (is.null(rownames(graph))) colnames(graph) else rownames(graph)
  columns <- seq_len(ncol(graph))
  if (!is.null(colnames(graph)) && !identical(colnames(graph), ids)) {
    columns <- match(colnames(graph), ids)
    if (anyNA(columns) || anyDuplicated(columns)) refuse("the rows and columns of `graph` have different names")
  }
  if (isS4(graph)) {
    entries <- methods::as(methods::as(methods::as(graph, "dMatrix"), "generalMatrix"), "CsparseMatrix")
    return(links(nrow(graph), entries@i + 1, rep(columns, diff(entries@p)), entries@x, ids))
  }
  if (is.character(graph)) refuse("`graph` must hold numbers")
  at <- which(is.na(graph) | graph != 0, arr.ind = TRUE)
  links(nrow(graph), at[, 1], columns[at[, 2]], graph[at], ids)
}

encoded_graph <- function(graph) {
  if (is.null(graph) || is_file(graph)) {
    if (!is.null(graph)) full_path(graph)
  } else if (inherits(graph, "listw")) {
    neighbour_links(graph$neighbours, graph$weights)
  } else if (inherits(graph, "nb")) {
    neighbour_links(graph)
  } else if (is.matrix(graph) || inherits(graph, "Matrix")) {
    matrix_links(graph)
  } else {
    refuse("`graph` must be an nb, a listw, a matrix, an sf object or a file, not ", class(graph)[1])
  }
}

# A graph or matrix as a table of its entries. Zeros declare the labels, which are 1, 2, ... if it has none.
entry_table <- function(x) {
  if (inherits(x, c("nb", "listw"))) {
    found <- encoded_graph(x)
    ids <- attr(if (inherits(x, "listw")) x$neighbours else x, "region.id")
    entries <- list(i = found$from + 1, j = found$to + 1, x = found$weight, dim = rep(found$size, 2))
    labels <- list(ids, ids)
  } else {
    if (isS4(x)) {
      x <- methods::as(methods::as(methods::as(x, "dMatrix"), "generalMatrix"), "CsparseMatrix")
      entries <- list(i = x@i + 1, j = rep(seq_len(ncol(x)), diff(x@p)), x = x@x, dim = dim(x))
    } else {
      at <- which(is.na(x) | x != 0, arr.ind = TRUE)
      entries <- list(i = at[, 1], j = at[, 2], x = as.double(x[at]), dim = dim(x))
    }
    labels <- list(rownames(x), colnames(x))
    if (nrow(x) == ncol(x) && sum(lengths(labels)) == nrow(x)) labels <- rep(list(unlist(labels)), 2)
  }
  sides <- Map(function(own, size, places) {
    own <- in_full(as.character(if (is.null(own)) seq_len(size) else own))
    own[c(rep_len(seq_len(size), max(entries$dim)), places)]
  }, labels, entries$dim, entries[c("i", "j")])
  list(row = sides[[1]], column = sides[[2]], value = c(numeric(max(entries$dim)), entries$x))
}

encoded_attachments <- function(named) {
  if (!is.list(named) || is.data.frame(named) || is.null(names(named))) refuse("`with` must be a named list")
  Map(function(x, name) {
    if (is.matrix(x) || inherits(x, c("Matrix", "nb", "listw"))) entry_table(x) else encoded_frame(x, name)
  }, named, names(named))
}

# The polygons of a model's inputs, which give a report its maps.
outline_of <- function(data, graph, options) {
  map <- options[["map"]]
  if (has_polygons(graph)) {
    if (!is.null(map)) refuse("`graph` and `map` are both polygons; give one")
    map <- graph
  }
  if (is.null(map) && has_polygons(data)) map <- data
  list(map = if (is_file(map)) full_path(map) else map, map_id = options[["map_id"]], layer = options[["layer"]])
}

# Values by name may be a vector or a list, and priors a list of formulas.
encoded_settings <- function(options) {
  for (name in intersect(names(options), c("fix", "init", "truth"))) options[[name]] <- as.list(options[[name]])
  if (is.list(options[["prior"]])) options$prior <- unlist(lapply(options[["prior"]], as_text))
  options
}

# The arguments that make a model. `columns` are those of the data, with any that the formula has added.
encoded_inputs <- function(data, graph, options, columns = data, id = NULL) {
  outline <- outline_of(data, graph, options)
  if (has_polygons(graph)) graph <- NULL
  options[names(outline)] <- NULL
  if (is.null(graph) || !(has_polygons(outline$map) || is_file(outline$map))) {
    options <- c(options, list(map = encoded_map(outline$map)), outline[-1])
  }
  options <- encoded_settings(options)
  if (!is.null(options[["graph_ids"]])) options$graph_ids <- encoded_column(options[["graph_ids"]])
  for (name in c("borders", "lookup")) options[[name]] <- encoded_frame(options[[name]], name)
  if (!is.null(options[["with"]])) options$with <- encoded_attachments(options[["with"]])
  inputs <- c(options, list(data = encoded_frame(columns, "data"), graph = encoded_graph(graph)))
  examine_positions(data, graph, inputs, outline, id)
  inputs
}
