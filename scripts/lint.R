# Lints the R files that are named on the command line, and fails if lintr finds anything.
.libPaths(c("build/r-library", .libPaths())) # lintr looks up a package's own functions in its installed copy.
found <- lapply(commandArgs(trailingOnly = TRUE), lintr::lint)
for (lints in found) print(lints)
quit(status = as.integer(sum(lengths(found)) > 0))
