# The spatial effect alone, by REML: gam() refuses a second effect, which would make more coefficients than rows.
source(file.path(commandArgs(trailingOnly = TRUE)[1], "common.R"))
if (compiling) quit()
library(mgcv)
areas$area <- factor(areas$id)
penalty <- as.matrix(precision)
dimnames(penalty) <- list(areas$id, areas$id)
seconds <- system.time({
  model <- gam(observed ~ offset(log(expected)) + s(area, bs = "mrf", xt = list(penalty = penalty)),
    family = poisson, data = areas, method = "REML", control = gam.control(nthreads = threads)
  )
  found <- predict(model, transform(areas, expected = 1), se.fit = TRUE)
})[["elapsed"]]
report_gaussian(seconds, as.vector(found$fit), as.vector(found$se.fit))
