\name{lapwing_learn}
\alias{lapwing_learn}
\title{What the Data Identify}
\description{
Puts prior beside posterior for each parameter, with their overlap, and fits again under other priors.
}
\usage{
lapwing_learn(fit, alternatives = NULL, ...)
}
\arguments{
  \item{fit}{a fit from \code{\link{lapwing}}.}
  \item{alternatives}{a named list, each with \code{prior}, \code{fix} or both. By default each sd's prior is made
    narrower and wider, and a BYM term gets its fair prior.}
  \item{...}{\code{draws} behind the spatial share of a BYM term; \code{starts}, the number of chains from different
    starting values, with \code{sweeps} and \code{init}; \code{seed}; \code{threads}.}
}
\value{A list of class \code{lapwing_result}, whose main table is \code{learn}.}
\examples{
fit <- lapwing(breaks ~ wool + iid(tension), warpbreaks)
lapwing_learn(fit, list(wide = list(prior = iid.sd ~ pc(5, 0.01))), starts = 0)
}
