\name{lapwing_moran}
\alias{lapwing_moran}
\alias{lapwing_with_leave_out}
\title{Moran's I, and Leave-Group-Out Cross-Validation}
\description{
\code{lapwing_moran} tests whether neighbours are alike, in a column or in the Pearson residuals of a fit.
\code{lapwing_with_leave_out} predicts each group of rows from the others, without refitting.
}
\usage{
lapwing_moran(x, column = NULL, graph = NULL, id = NULL, row_standardise = FALSE,
              permutations = 9999, seed = 1, ...)
lapwing_with_leave_out(fit, by = NULL, threads = NULL)
}
\arguments{
  \item{x}{a fit that was given neighbours or polygons, or data as for \code{\link{lapwing}}.}
  \item{column}{of the data, to test.}
  \item{graph, ...}{the neighbours of the data, and their options, as for \code{\link{lapwing}}.}
  \item{id}{the column of the areas' ids; by default the spatial term's, or \code{id}.}
  \item{row_standardise}{whether to scale each area's weights to sum to 1.}
  \item{permutations}{with 0, the p-value comes from the normal approximation.}
  \item{seed}{of the permutations.}
  \item{fit}{a fit by the nested method.}
  \item{by}{the column that names the groups. Without it, each area is left out with its neighbours.}
  \item{threads}{by default every core.}
}
\value{
A list of class \code{lapwing_result}, with \code{record$statistic} and \code{record$p_value}; and the fit with the table
\code{left_out} and the criterion \code{lgo}.
}
\examples{
rook <- as.matrix(dist(expand.grid(1:4, 1:4), "manhattan")) == 1
lapwing_moran(data.frame(id = 1:16, height = sqrt(1:16)), "height", rook)
}
