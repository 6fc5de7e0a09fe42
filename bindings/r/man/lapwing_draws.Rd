\name{lapwing_draws}
\alias{lapwing_draws}
\alias{lapwing_with_draws}
\alias{simulate.lapwing_fit}
\title{Joint Draws From a Fit}
\description{
\code{lapwing_draws} gives the draws of an MCMC fit, or takes new ones from a nested fit without MCMC.
\code{lapwing_with_draws} returns a nested fit with the further tables \code{draws}, \code{ranks}, \code{predictions}
and \code{combinations}. \code{simulate} draws new responses from a nested fit.
}
\usage{
lapwing_draws(fit, ...)
lapwing_with_draws(fit, ...)
\method{simulate}{lapwing_fit}(object, nsim = 1, seed = NULL, ...)
}
\arguments{
  \item{fit, object}{a fit from \code{\link{lapwing}}.}
  \item{...}{for a nested fit: \code{draws}, their number, by default 4000; \code{seed}; \code{threads};
    \code{combination}, such as \code{"gap = bym2[3] - bym2[7]"}; and \code{fitted}, \code{effects},
    \code{log_likelihood} and \code{predictions}, which keep more columns if \code{TRUE}.}
  \item{nsim}{the number of sets of responses.}
  \item{seed}{by default, one from R's generator.}
}
\details{
A fit can be given to \code{as_draws} and its relatives in \pkg{posterior}, to \code{as.mcmc} and \code{as.mcmc.list} in
\pkg{coda}, and to \code{loo} and \code{waic} in \pkg{loo}. For the last two, an MCMC fit needs \code{keep_field = TRUE}.
}
\value{\code{lapwing_draws} returns a data frame with a row for each draw, and columns \code{.chain} and \code{.iteration}.}
\examples{
fit <- lapwing(breaks ~ wool + iid(tension), warpbreaks)
head(lapwing_draws(fit, effects = TRUE))
if (requireNamespace("posterior", quietly = TRUE)) posterior::summarise_draws(fit)
}
