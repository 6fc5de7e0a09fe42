# Modes and standard errors by TMB's Laplace approximation.
source(file.path(commandArgs(trailingOnly = TRUE)[1], "common.R"))
setwd(dirname(folder))
if (compiling) {
  if (!file.exists(TMB::dynlib("bym"))) {
    file.copy(file.path(here, "bym.tmb"), "bym.cpp", overwrite = TRUE)
    TMB::compile("bym.cpp", flags = "-O2 -g0")
  }
  quit()
}
dyn.load(TMB::dynlib("bym"))
invisible(loadNamespace("TMB"))

# A sum to zero would make the Hessian dense. In the largest piece one area is held at zero instead, and the intercept
# takes up the level; that is the same model on a connected map. Small pieces are centred outright.
largest <- which.max(tabulate(areas$piece))
is_free <- duplicated(areas$piece) | is_island
spread <- Matrix::Diagonal(n, 1)
for (piece in setdiff(areas$piece[!is_island], largest)) {
  inside <- Matrix::Matrix(as.numeric(areas$piece == piece), sparse = TRUE)
  spread <- spread - Matrix::tcrossprod(inside) / sum(inside)
}
as_triplets <- function(matrix) as(as(as(matrix, "CsparseMatrix"), "generalMatrix"), "TsparseMatrix")
seen <- which(!is.na(areas$observed))
data <- list(
  is_bym2 = as.integer(term == "bym2"), row = seen - 1L, observed = areas$observed[seen],
  expected = areas$expected[seen], precision = as_triplets(precision[is_free, is_free]),
  spread = as_triplets(spread[, is_free])
)
start <- list(
  theta = if (term == "bym2") c(-1, 0) else c(2, 4), intercept = 0, spatial = numeric(sum(is_free)),
  log_risk = numeric(n)
)
fit <- function() {
  model <- TMB::MakeADFun(data, start, random = c("intercept", "spatial", "log_risk"), DLL = "bym", silent = TRUE)
  nlminb(model$par, model$fn, model$gr)
  TMB::sdreport(model)
}
if (n < 1000) invisible(fit()) # R's first call of each function is slow, which would count against a short fit.
seconds <- system.time(found <- fit())[["elapsed"]]
is_risk <- names(found$par.random) == "log_risk"
report_gaussian(seconds, found$par.random[is_risk], sqrt(found$diag.cov.random[is_risk]))
