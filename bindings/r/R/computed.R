# Decides which parts of a formula R must compute, and makes columns of them.

# The functions that are left to the library: on any column, and on numbers only.
label_functions <- c("(", "I", "==", "!=", "!", "&", "|", "%in%", "ifelse", "c", "factor", "as.factor", "relevel")
number_functions <- c(
  "+", "-", "*", "/", "^", "<", ">", "<=", ">=", "log", "log2", "log10", "log1p", "exp", "expm1", "sqrt", "abs", "sign",
  "floor", "ceiling", "round", "sin", "cos", "tan", "asin", "atan", "tanh", "qlogis", "plogis", "pmin", "pmax",
  "as.numeric", "scale", "mean", "sd", "median", "min", "max", "sum", "cut"
)
native_keywords <- c("", "x", "base", "center", "scale", "levels", "ref", "breaks", "right", "test", "yes", "no")

head_of <- function(e) if (is.call(e)) sub("^(base|stats|splines)::", "", deparse(e[[1]])[1]) else ""

keywords_of <- function(e) if (is.null(names(e))) character(length(e)) else names(e)

label_of <- function(e) {
  unquoted_blanks <- '"[^"`]*"(*SKIP)(*F)|[ `]'
  if (is.name(e)) as.character(e) else gsub(unquoted_blanks, "", paste(deparse(e), collapse = ""), perl = TRUE)
}

is_callers <- function(name, scope) {
  if (!nzchar(name) || name %in% names(scope$data)) {
    return(FALSE)
  }
  value <- get0(name, scope$env)
  !is.null(value) && !is.function(value) && !identical(value, get0(name, baseenv()))
}

is_redefined <- function(name, scope) {
  found <- get0(name, scope$env, mode = "function")
  home <- if (!is.null(found)) environment(found)
  !is.null(home) && !environmentName(home) %in% c("base", "stats", "splines")
}

is_plain <- function(column, numbers_only) {
  special <- is.ordered(column) || inherits(column, c("Date", "POSIXt")) || NCOL(column) > 1
  !special && is.null(attr(column, "contrasts")) && !(numbers_only && (is.factor(column) || is.character(column)))
}

is_factor_of_dates <- function(e, scope) {
  head_of(e) %in% c("factor", "as.factor") && length(e) == 2 && is.name(e[[2]]) &&
    inherits(scope$data[[as.character(e[[2]])]], "Date")
}

# With `by_type = FALSE`: whether the library at least knows every word of it.
is_native <- function(e, scope, numbers_only = FALSE, by_type = TRUE) {
  if (is.name(e)) {
    name <- as.character(e)
    return(!is_callers(name, scope) && (!by_type || is_plain(scope$data[[name]], numbers_only)))
  }
  if (!is.call(e)) {
    return(!anyNA(e))
  }
  name <- head_of(e)
  if (is_factor_of_dates(e, scope)) {
    return(TRUE)
  }
  known <- name %in% c(label_functions, number_functions) && all(keywords_of(e) %in% native_keywords)
  known && !is_redefined(name, scope) &&
    all(vapply(as.list(e)[-1], is_native, NA, scope, name %in% number_functions, by_type))
}

# The library reads a little more than R, and explains its own refusals; so only the caller's failures are R's to tell.
refuse_if_callers <- function(e, scope, cause) {
  unknown <- is.call(e) && is.name(e[[1]]) && !exists(head_of(e), scope$env, mode = "function")
  if (!unknown && !is_native(e, scope, by_type = FALSE)) refuse("`", label_of(e), "` cannot be computed: ", cause)
  NULL
}

# R's value of the expression, or NULL if it is left to the library.
evaluated <- function(e, scope) {
  value <- tryCatch(as_host_sees(eval(e, scope$data, scope$env)), error = identity)
  if (inherits(value, "error")) {
    refuse_if_callers(e, scope, conditionMessage(value))
  } else if (is.function(value)) {
    refuse_if_callers(e, scope, "it is a function")
  } else if (!is.atomic(value) || NROW(value) != scope$rows) {
    refuse("`", label_of(e), "` is not in `data`, and does not have a value for each of its ", scope$rows, " rows")
  } else {
    value
  }
}

# A value as named columns of the table.
columns_from <- function(value, recipe) {
  if (recipe$as_number && inherits(value, c("Date", "POSIXt"))) value <- as.numeric(value)
  if (NCOL(value) == 1) {
    return(stats::setNames(list(value), recipe$label))
  }
  places <- seq_len(ncol(value))
  stats::setNames(lapply(places, function(k) value[, k]), paste0(recipe$label, "[", places, "]"))
}

# Adds the value to the table, and returns the names that stand for it.
stored <- function(e, value, scope, as_number = TRUE) {
  also_a_time <- is.name(e) && label_of(e) %in% scope$indices && inherits(value, c("Date", "POSIXt"))
  if (as_number && also_a_time) e <- call("I", e) # The term needs the column as it is.
  recipe <- list(label = label_of(e), call = e, as_number = as_number)
  if (is.call(e)) recipe$call <- stats::makepredictcall(value, e)
  columns <- columns_from(value, recipe)
  scope$recipes[[recipe$label]] <- recipe
  scope$columns[names(columns)] <- columns
  lapply(names(columns), as.name)
}

warn_of_codes <- function(e, scope) {
  if (!is.call(e)) {
    return()
  }
  column <- if (head_of(e) %in% c("as.numeric", "as.integer") && is.name(e[[2]])) scope$data[[as.character(e[[2]])]]
  numbers <- suppressWarnings(as.numeric(levels(column)))
  if (!anyNA(numbers) && any(numbers != seq_along(numbers))) {
    raise_warnings(paste0(
      "`", label_of(e), "` gives the places of the factor's levels, as in R; for the numbers that they spell, write ",
      "`as.numeric(as.character(", label_of(e[[2]]), "))`"
    ))
  }
  for (k in seq_along(e)[-1]) if (is.call(e[[k]])) warn_of_codes(e[[k]], scope)
}

# New rows, with the columns that R computed for the old. One that they cannot give is missing.
with_computed <- function(newdata, computed) {
  if (is.null(computed) || !is.list(newdata)) {
    return(newdata)
  }
  given <- columns <- lapply(unclass(newdata), as_host_sees)
  for (recipe in computed$recipes) {
    found <- vapply(all.vars(recipe$call), function(name) name %in% names(given) || exists(name, computed$env), NA)
    value <- if (any(all.vars(recipe$call) %in% names(given)) && (all(found) || "$" %in% all.names(recipe$call))) {
      eval(recipe$call, given, computed$env)
    }
    if (NROW(value) == NROW(given[[1]])) {
      more <- columns_from(value, recipe)
      columns[names(more)] <- more
    }
  }
  columns
}
