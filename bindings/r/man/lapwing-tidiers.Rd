\name{lapwing-tidiers}
\alias{lapwing-tidiers}
\alias{tidy.lapwing_fit}
\alias{glance.lapwing_fit}
\alias{augment.lapwing_fit}
\title{A Fit as Tidy Tables}
\description{
A fit has methods for \code{tidy}, \code{glance} and \code{augment}, of the packages \pkg{broom} and \pkg{generics}.
Each gives a tibble if \pkg{tibble} is installed, and else a data frame.
}
\details{
\code{tidy(x, effects = c("fixed", "ran_pars"), conf.int = FALSE, conf.level = 0.95, conf.method = "quantile")} has a
row for each coefficient (\code{"fixed"}), hyperparameter (\code{"ran_pars"}) and, if asked, level of a latent term
(\code{"ran_vals"}). \code{estimate} and \code{std.error} are the posterior mean and standard deviation.
\code{conf.low} and \code{conf.high} end the equal-tailed or, with \code{"hpd"}, the shortest credible interval.

\code{glance(x)} has one row: \code{nobs}, \code{family}, \code{method}, the criteria, and the fit's stated \code{error}.

\code{augment(x, data = NULL, newdata = NULL)} adds columns to \code{data}, which must have the fit's rows in their
order, or to \code{newdata}; without either, to the ids and the response. \code{.fitted} is the posterior mean of the
response's mean, and \code{.resid} the response less that. \code{.rate} is the relative risk, probability or mean
without the offset, and \code{.rate.low} and \code{.rate.high} end its shortest credible interval.
}
\examples{
counts <- data.frame(y = c(3, 8, 1, 12, 7, 4), x = c(0, 1, 0, 2, 1, 1))
fit <- lapwing(y ~ x, counts)
if (requireNamespace("generics", quietly = TRUE)) generics::tidy(fit, conf.int = TRUE)
}
