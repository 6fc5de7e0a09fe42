\name{lapwing_check}
\alias{lapwing_check}
\alias{lapwing_compare}
\title{Check a Fit, or Compare It With Others}
\description{
\code{lapwing_check} samples the exact posterior until it can say whether the fit's quantiles are right.
\code{lapwing_compare} compares posteriors with the first, and ranks fits of the same responses.
}
\usage{
lapwing_check(fit, tolerance = 0.15, budget = 60, ...)
lapwing_compare(..., split = NULL, discard = 0, parameters = NULL, rename = NULL)
}
\arguments{
  \item{fit}{a fit from \code{\link{lapwing}}.}
  \item{tolerance}{the error allowed in a quantile, in probit units.}
  \item{budget}{seconds after which sampling ends, decided or not.}
  \item{...}{for a check, the MCMC options of \code{\link{lapwing}}, \code{seed} and \code{threads}; \code{draws}
    is the most in each chain. For a comparison, its sources: fits; draws as a data frame, a matrix, or objects of
    \pkg{posterior} or \pkg{coda}; stored results; or Stan or CODA files.}
  \item{split}{cuts each chain into this many sources.}
  \item{discard}{draws to leave out at the start of each chain.}
  \item{parameters}{those to compare; by default all that are shared.}
  \item{rename}{new names for columns of draws, such as \code{c("beta[1]" = "aff")}.}
}
\value{
A list of class \code{lapwing_result}, with its tables, \code{record} and \code{warnings}. A check's
\code{record$verdict} is \code{"agree"}, \code{"disagree"} or \code{"undecided"}.
}
\examples{
fit <- lapwing(breaks ~ wool + tension, warpbreaks)
lapwing_check(fit, budget = 1)$record$verdict
lapwing_compare(fit, negbin = update(fit, family = "negbin"))
}
