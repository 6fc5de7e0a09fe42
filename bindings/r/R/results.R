# What every computation returns, and its storage.

frame_of <- function(columns) {
  for (name in intersect(names(columns), c("row", "chain", "draw"))) columns[[name]] <- as.integer(columns[[name]])
  list2DF(columns)
}

new_result <- function(parts, outline = NULL) {
  holder <- new.env(parent = emptyenv())
  holder$handle <- parts$handle
  about <- c(parts[c("kind", "record", "summary", "warnings")], list(outline = outline, holder = holder))
  tables <- lapply(parts$tables, frame_of)
  raise_warnings(parts$warnings)
  structure(c(tables, about), class = "lapwing_result")
}

print.lapwing_result <- function(x, ...) {
  cat(x$summary, sep = "")
  print_warnings(x)
  invisible(x)
}

print_warnings <- function(x) {
  for (message in x$warnings) writeLines(strwrap(paste("Warning:", message), exdent = 2))
}

summary.lapwing_result <- function(object, ...) {
  shown <- intersect(c("parameters", "criteria", "summary", "warnings"), names(object))
  structure(unclass(object)[shown], class = "lapwing_summary")
}

print.lapwing_summary <- function(x, ...) print.lapwing_result(x)

holder_of <- function(x, class = "lapwing_result") {
  if (!inherits(x, class)) refuse("this needs a ", class, " object, not ", class(x)[1])
  x$holder
}

polygons_for <- function(x, map, map_id) {
  outline <- if (is.null(map)) x$outline else list(map = map)
  if (!is.null(map_id)) outline$map_id <- map_id
  has_areas <- !is.null(outline[["map_id"]]) || is_file(outline[["map"]]) || !is.null(x$record$model$area_column)
  if (is.null(map) && !has_areas) {
    return(NULL)
  }
  outline$map <- encoded_map(outline[["map"]])
  outline
}

lapwing_save <- function(x, folder, report = TRUE, map = NULL, map_id = NULL) {
  arguments <- list(result = holder_of(x), folder = path.expand(folder), report = report)
  invoke("save", c(arguments, polygons_for(x, map, map_id)))
  invisible(folder)
}

lapwing_load <- function(folder) {
  build <- function(parts) if (parts$kind == "fit") new_fit(parts) else new_result(parts)
  invoke("load", list(folder = path.expand(folder)), build)
}

lapwing_report <- function(x, file = "report.html", map = NULL, map_id = NULL) {
  folder <- tempfile()
  on.exit(unlink(folder, recursive = TRUE))
  lapwing_save(x, folder, map = map, map_id = map_id)
  if (!file.copy(file.path(folder, "report.html"), file, overwrite = TRUE)) refuse("cannot write ", file)
  invisible(file)
}
