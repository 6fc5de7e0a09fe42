# Calls the compiled library, and turns its failures into conditions.

refuse <- function(...) {
  stop(errorCondition(paste0(...), class = c("lapwing_input_error", "lapwing_error")))
}

raise_warnings <- function(messages) {
  for (message in messages) warning(warningCondition(message, class = "lapwing_warning"))
}

as_text <- function(formula) {
  if (inherits(formula, "formula")) paste(trimws(deparse(formula, 500L, control = NULL)), collapse = " ") else formula
}

# Text that is valid UTF-8 is taken for it, since enc2utf8() would mangle it in the C locale.
as_utf8 <- function(text) {
  foreign <- Encoding(text) == "latin1" | !validUTF8(text)
  if (any(foreign)) text[foreign] <- enc2utf8(text[foreign])
  text
}

# An option in the few types that the library reads.
encoded <- function(value, name) {
  value <- as_text(value)
  switch(typeof(value),
    `NULL` = ,
    raw = value,
    environment = handle_in(value),
    list = encoded_list(value, name),
    character = as_utf8(value),
    logical = if (length(value) == 1 && !is.na(value)) value else refuse("`", name, "` cannot be NA, or several flags"),
    integer = ,
    double = if (is.factor(value)) as_utf8(as.character(value)) else as.double(value),
    refuse("`", name, "` must be numbers or text")
  )
}

encoded_list <- function(values, name = NULL) {
  items <- lapply(seq_along(values), function(k) encoded(values[[k]], c(name, names(values)[k])[1]))
  if (!is.null(names(values))) names(items) <- as_utf8(names(values))
  items
}

# A result keeps its handle in an environment. After readRDS() that holds plain bytes, which are unpacked once.
handle_in <- function(holder) {
  if (!.Call(native_is_live, holder$handle)) holder$handle <- invoke("unpack", list(bytes = holder$handle))
  holder$handle
}

# Runs an operation and builds its value. If Ctrl-C left a value, it is the `partial` of the interrupt's condition.
invoke <- function(operation, arguments, build = identity) {
  reply <- .Call(native_call, operation, encoded_list(arguments))
  if (reply$interrupted) {
    partial <- if (!is.null(reply$value)) suppressWarnings(build(reply$value))
    signalCondition(structure(list(partial = partial), class = c("interrupt", "condition")))
    invokeRestart("abort")
  }
  if (!is.na(reply$failure)) {
    stop(errorCondition(reply$message, class = c(paste0("lapwing_", reply$failure, "_error"), "lapwing_error")))
  }
  build(reply$value)
}
