# Prints each exported function and registered method with its arguments. Those that go by name only end in `=`.
package <- asNamespace("lapwing")
methods <- getNamespaceInfo(package, "S3methods")
exports <- sort(getNamespaceExports(package))
labels <- c(exports, paste(methods[, 1], methods[, 2], sep = "."))
functions <- c(exports, unlist(methods[, 3]))
for (k in seq_along(labels)) {
  arguments <- names(formals(get(functions[k], package)))
  cat(labels[k], paste0(arguments, ifelse(cumsum(arguments == "...") > 0, "=", "")), "\n")
}
