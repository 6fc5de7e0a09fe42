\name{marginal}
\alias{marginal}
\title{The Posterior Distribution of One Quantity}
\description{
The marginal posterior of a parameter, a latent effect or a fitted value, as functions. It can be printed and plotted.
}
\usage{
marginal(fit, name = NULL, level = NULL, row = NULL)
}
\arguments{
  \item{fit}{a fit from \code{\link{lapwing}}.}
  \item{name}{a parameter, such as \code{"bym2.sd"}; with \code{level}, a term, such as \code{"bym2"}.}
  \item{level}{the id of an area, a time or a group.}
  \item{row}{a row of the data, for its fitted value without the offset.}
}
\value{
A list of the numbers \code{mean}, \code{sd} and \code{mode}; the vectorised functions \code{density(x)},
\code{cdf(x)}, \code{exceedance(x)} and \code{quantile(p)}; and \code{hpd(level)}, the shortest interval.
}
\examples{
fit <- lapwing(breaks ~ wool + iid(tension), warpbreaks)
marginal(fit, "iid.sd")$quantile(c(0.001, 0.999))
plot(marginal(fit, "iid", "L"))
}
