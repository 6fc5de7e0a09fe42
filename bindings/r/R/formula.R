# Gives a formula R's meaning. What the library reads as R does is left to it, for its messages, names and curves. R
# computes the rest, which goes in as a column named after the expression.

usual_contrasts <- c("contr.treatment", "contr.poly")

# A response, an offset or the argument of a term.
resolved_value <- function(e, scope, as_number = TRUE, native = is_native(e, scope)) {
  value <- if (!native) evaluated(e, scope)
  if (is.null(value)) {
    return(e)
  }
  names <- stored(e, value, scope, as_number)
  if (length(names) == 1) names[[1]] else as.call(c(quote(cbind), names))
}

# An option, such as the knots of a spline, is written out if it rests on the caller.
resolved_constant <- function(e, scope) {
  if (!is.language(e) || is_native(e, scope)) {
    return(e)
  }
  value <- tryCatch(eval(e, scope$data, scope$env), error = function(error) NULL)
  if (is.numeric(value) || is.logical(value)) as.vector(value) else e
}

# A name or a matrix. As in model.frame(), a factor loses its own contrasts with its unused levels.
contrasts_of <- function(value) {
  own <- if (all(levels(value) %in% value)) attr(value, "contrasts")
  if (is.null(own)) getOption("contrasts", usual_contrasts)[[1 + is.ordered(value)]] else own
}

with_contrasts <- function(e, value) {
  own <- if (is.factor(value) || is.character(value) || is.logical(value)) contrasts_of(value) else "contr.treatment"
  if (identical(own, "contr.treatment")) {
    e
  } else if (identical(own, "contr.poly")) {
    call("ordered", e)
  } else if (is.character(own) && own %in% c("contr.sum", "contr.helmert", "contr.SAS")) {
    call("C", e, as.name(own))
  } else {
    call("C", e, as.double(stats::contrasts(if (is.matrix(own)) value else factor(value))))
  }
}

resolved_covariate <- function(e, scope) {
  usual <- all(getOption("contrasts", usual_contrasts) == usual_contrasts)
  value <- if (!usual || !is_native(e, scope)) evaluated(e, scope)
  if (is.null(value)) {
    return(e)
  }
  names <- if (is_native(e, scope)) list(e) else stored(e, value, scope)
  plus <- function(a, b) call("+", a, b)
  if (length(names) == 1) with_contrasts(names[[1]], value) else call("(", Reduce(plus, names))
}

resolved_smooth <- function(e, scope) {
  first <- match("x", keywords_of(e), match("", keywords_of(e)[-1]) + 1)
  for (k in seq_along(e)[-1]) e[[k]] <- (if (k %in% first) resolved_value else resolved_constant)(e[[k]], scope)
  e
}

resolved_index <- function(e, scope) {
  if (head_of(e) %in% scope$terms) {
    return(resolved_latent(e, scope))
  }
  if (head_of(e) == ":") { # A crossing, as elsewhere in a formula.
    return(call(":", resolved_index(e[[2]], scope), resolved_index(e[[3]], scope)))
  }
  inner <- if (head_of(e) %in% c("factor", "as.factor") && length(e) == 2) e[[2]] else e
  resolved_value(e, scope, as_number = FALSE, native = !is.call(inner) && !is_callers(as.character(inner), scope))
}

resolved_latent <- function(e, scope) {
  for (k in seq_along(e)[-1]) {
    keyword <- keywords_of(e)[k]
    if (keyword == "by") {
      e[[k]] <- resolved_value(e[[k]], scope)
    } else if (keyword %in% c("", "group", "replicate")) {
      e[[k]] <- resolved_index(e[[k]], scope)
    } else if (!keyword %in% c("name", "graph", "across", "precision", "design")) {
      e[[k]] <- resolved_constant(e[[k]], scope)
    }
  }
  e
}

is_inla_term <- function(e, scope) {
  found <- get0("f", scope$env, mode = "function")
  head_of(e) == "f" && (is.null(found) || "model" %in% names(e) || environmentName(environment(found)) == "INLA")
}

resolved_term <- function(e, scope) {
  name <- head_of(e)
  if (name %in% scope$terms) {
    resolved_latent(e, scope)
  } else if (name == "offset" && length(e) == 2) {
    call("offset", resolved_value(e[[2]], scope))
  } else if (name %in% c("ns", "poly") && !is_redefined(name, scope)) {
    resolved_smooth(e, scope)
  } else {
    resolved_covariate(e, scope)
  }
}

resolved_terms <- function(e, scope) {
  name <- head_of(e)
  if (name %in% c("+", "-", "*", "/", ":", "%in%", "(", "^")) {
    for (k in if (name == "^") 2 else seq_along(e)[-1]) e[[k]] <- resolved_terms(e[[k]], scope)
    e
  } else if (!is.language(e) || name %in% c("|", "~") || is_inla_term(e, scope)) {
    e
  } else {
    resolved_term(e, scope)
  }
}

resolved_response <- function(e, scope) {
  if (!head_of(e) %in% c("cbind", "Surv")) {
    return(resolved_value(e, scope))
  }
  for (k in seq_along(e)[-1]) e[[k]] <- resolved_value(e[[k]], scope)
  e
}

# `.` is written out here, so that each column gets the meaning of its class.
without_dot <- function(e, columns) {
  if (identical(e, quote(.))) {
    return(if (length(columns) == 0) 1 else call("(", Reduce(function(a, b) call("+", a, b), lapply(columns, as.name))))
  }
  if (head_of(e) %in% c("+", "-", "*", "/", ":", "%in%", "(", "^")) {
    for (k in seq_along(e)[-1]) e[[k]] <- without_dot(e[[k]], columns)
  }
  e
}

latent_variables <- function(e, terms) {
  if (head_of(e) %in% terms) all.vars(e) else if (is.call(e)) unlist(lapply(as.list(e)[-1], latent_variables, terms))
}

# R orders text by the locale's alphabet, which decides the baseline. Text with numbers in it is the library's to judge.
collate_text <- function(names, scope) {
  for (name in intersect(names, names(scope$data))) {
    column <- scope$data[[name]]
    cells <- if (is.character(column)) sort(unique(as.vector(column)))
    if (any(cells != sort(as.character(cells), method = "radix")) && all(is.na(suppressWarnings(as.numeric(cells))))) {
      scope$columns[[name]] <- factor(as.vector(column), cells)
    }
  }
}

# What the walk over a formula reads (`data`, `env`) and adds to (`columns`, `recipes`).
new_scope <- function(formula, data, env) {
  columns <- lapply(unclass(data), as_host_sees)
  scope <- list2env(list(data = columns, columns = columns, env = env, terms = invoke("terms", list())))
  scope$rows <- NROW(if (length(columns) > 0) columns[[1]] else get0(all.vars(formula)[1], env))
  scope$indices <- latent_variables(formula, scope$terms)
  collate_text(setdiff(all.vars(formula[[3]]), c(scope$indices, all.vars(formula[[2]]))), scope)
  scope
}

# The formula as text for the library, the data with what R has computed, and the recipes that compute it for new rows.
resolved_formula <- function(formula, data, env) {
  parsed <- if (is_file(formula)) tryCatch(str2lang(formula), error = function(error) NULL) else formula
  if (head_of(parsed) != "~" || length(parsed) != 3 || !typeof(data) %in% c("list", "NULL")) {
    return(list(text = as_text(formula), data = data))
  }
  given <- as.call(as.list(unclass(parsed)))
  written <- given
  given[[3]] <- without_dot(given[[3]], setdiff(names(Filter(is.atomic, unclass(data))), all.vars(given[[2]])))
  scope <- new_scope(given, data, if (inherits(formula, "formula")) environment(formula) else env)
  warn_of_codes(given, scope)
  rewritten <- call("~", resolved_response(given[[2]], scope), resolved_terms(given[[3]], scope))
  same <- identical(rewritten, written)
  list(
    text = as_text(if (same) formula else structure(rewritten, class = "formula")), data = scope$columns,
    computed = if (!same || length(scope$recipes) > 0) list(formula = given, recipes = scope$recipes, env = scope$env)
  )
}
