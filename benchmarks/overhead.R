# What a call from R adds to a fit, in milliseconds.
# usage: R_LIBS=build/r-library Rscript benchmarks/overhead.R FORMULA DATA.csv GRAPH.gal
library(lapwing)
words <- commandArgs(trailingOnly = TRUE)
data <- read.csv(words[2])
nb <- spdep::read.gal(words[3], override.id = TRUE)
added <- replicate(21, {
  start <- Sys.time()
  fit <- lapwing(words[1], data, graph = nb)
  1000 * (as.double(Sys.time() - start, units = "secs") - fit$record$seconds$fit)
})
cat(sprintf("first call %.1f ms, then a median of %.1f ms\n", added[1], median(added[-1])))
