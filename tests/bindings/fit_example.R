# usage: Rscript fit_example.R EXAMPLE_FOLDER RESULTS
folders <- commandArgs(trailingOnly = TRUE)
example <- function(name) file.path(folders[1], name)
fit <- lapwing::lapwing(deaths ~ nonwhite + offset(log(expected)) + bym2(id), read.csv(example("data.csv")),
  graph = example("graph.gal"), map = example("areas.geojson")
)
lapwing::lapwing_save(fit, folders[2])
