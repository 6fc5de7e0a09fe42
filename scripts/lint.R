# Lints the R files that are named on the command line, and fails if lintr finds anything.
found <- lapply(commandArgs(trailingOnly = TRUE), lintr::lint)
for (lints in found) print(lints)
quit(status = as.integer(sum(lengths(found)) > 0))
