\name{lapwing-methods}
\alias{lapwing-methods}
\alias{coef.lapwing_fit}
\alias{confint.lapwing_fit}
\alias{fitted.lapwing_fit}
\alias{logLik.lapwing_fit}
\alias{plot.lapwing_fit}
\alias{predict.lapwing_fit}
\alias{residuals.lapwing_fit}
\title{Methods for a Fitted Model}
\description{
Besides those below, a fit has \code{print}, \code{summary}, \code{nobs}, \code{formula} and \code{update}.
}
\usage{
\method{coef}{lapwing_fit}(object, ...)
\method{confint}{lapwing_fit}(object, parm = main_parameters(object), level = 0.95,
        type = c("quantile", "hpd"), ...)
\method{fitted}{lapwing_fit}(object, type = c("response", "rate"), ...)
\method{residuals}{lapwing_fit}(object, type = c("deviance", "pearson", "response"), ...)
\method{predict}{lapwing_fit}(object, newdata = NULL, type = c("response", "rate", "table"), ...)
\method{logLik}{lapwing_fit}(object, type = NULL, ...)
\method{plot}{lapwing_fit}(x, type = c("parameters", "fitted", "map"), column = "mean", ...)
}
\arguments{
  \item{object, x}{a fit from \code{\link{lapwing}}.}
  \item{parm}{names or positions of parameters; by default the coefficients and hyperparameters.}
  \item{level}{the mass of each interval.}
  \item{type}{see Details.}
  \item{newdata}{a data frame of rows to predict. They may have new groups and times. Those with a response are scored.}
  \item{column}{the column of \code{x$fitted} to map.}
  \item{...}{for \code{plot}, graphical parameters, and \code{parm}; for \code{predict}, \code{mc_draws}, \code{seed}
    and \code{threads}.}
}
\details{
\code{coef} gives posterior means, and \code{confint} equal-tailed or shortest credible intervals.

\code{"response"} is the posterior mean of the response's mean, with its offset and trials. \code{"rate"} is that of the
relative risk, probability or mean without them. \code{"table"} gives every summary, intervals included.

\code{predict} keeps the knots, scaling and priors of the fit. After a method other than \code{"nested"} or
\code{"mcmc"} it fits again, with the new rows added and their responses empty.

\code{logLik} with type \code{"conditional"} is the log likelihood at the posterior means, with DIC's effective number
of parameters, so that \code{AIC} gives DIC. \code{"marginal"} is the log marginal likelihood. The default is the first
that the method gives, and the attribute \code{type} says which.

\code{plot} draws the parameters' densities, the fitted values in order with their intervals, or a map.
}
