\name{lapwing}
\alias{lapwing}
\title{Fit a Bayesian Model of Data on Areas}
\description{
Fits a latent Gaussian model by a self-tuning nested Laplace approximation, or by MCMC.
}
\usage{
lapwing(formula, data, graph = NULL, family = "poisson", trials = NULL,
        prior = NULL, fix = NULL, method = "nested", ...)
}
\arguments{
  \item{formula}{a formula, or its text. Besides covariates and offsets it may hold the latent terms \code{iid},
    \code{icar}, \code{bym}, \code{bym2}, \code{leroux}, \code{car}, \code{dissimilarity}, \code{localised}, \code{rw1},
    \code{rw2}, \code{ar1}, \code{interaction}, \code{leroux_ar1}, \code{mleroux} and \code{shared}. As in \code{glm},
    it may use the caller's variables and functions.}
  \item{data}{a data frame, an \code{sf} object or a file. A row without a response is predicted.}
  \item{graph}{the neighbours: an \code{nb} or \code{listw} of \pkg{spdep}, a dense or sparse matrix, an \code{sf}
    object or a file. Without it, they come from the polygons of \code{data} or \code{map}.}
  \item{family}{\code{"poisson"}, \code{"binomial"}, \code{"gaussian"}, \code{"negbin"}, \code{"zip"},
    \code{"zinb"}, \code{"hurdle"}, \code{"hurdle-negbin"}, \code{"betabinomial"}, \code{"multinomial"},
    \code{"student"}, \code{"gamma"}, \code{"beta"}, \code{"weibull"} or \code{"cox"}; or a family object with its
    link, such as \code{binomial("probit")}. The further arguments \code{sd} and \code{weights} name columns.}
  \item{trials}{the name of the column with the trials of a binomial response.}
  \item{prior}{formulas or text, such as \code{list(bym2.sd ~ pc(1, 0.01), coefficients ~ normal(0, 10))}.}
  \item{fix}{hyperparameters to hold, such as \code{c(leroux.rho = 0.9)}.}
  \item{method}{\code{"nested"}, \code{"mode"}, \code{"mcmc"}, \code{"clayton-kaldor"} or \code{"yasui-lele"}.}
  \item{...}{the options below. One that is unknown, or has no effect, is an error.}
}
\section{Matching the graph to the data}{
Areas are matched by id, never by row. The ids are the \code{region.id} of an \code{nb}, or the names of a matrix's rows
and columns. \code{graph_ids} gives the id of each area in turn, in their place. Areas without either are numbered from
1, and the fit's notes say so. A graph that seems to be numbered by row, as that of \code{spdep::poly2nb} is, and not by
id, is refused. Ids may be integer, double, factor or text.
}
\section{Options}{
They are those of the command \command{lapwing fit}, with underscores.
\describe{
  \item{Neighbours}{\code{graph_ids}; \code{symmetrise} (\code{"either"}, \code{"both"}, or \code{"binary"}, which undoes
    row standardisation); \code{map}, an \code{sf} object or a file, with \code{map_id} and \code{layer};
    \code{contiguity} (\code{"queen"} or \code{"rook"}); \code{snap}.}
  \item{Model}{\code{constraint}, \code{borders}, \code{with} (a named list of graphs, matrices, data frames or files), \code{prior_only}, \code{drop_incomplete}.}
  \item{Summaries}{\code{level} of the HPD intervals; \code{quantiles}; \code{exceed}, the threshold of \code{p_exceed}.}
  \item{The nested method}{\code{accuracy}, \code{correction}, \code{eta_z}, \code{eta_pi}.}
  \item{MCMC}{\code{sampler}, \code{chains}, \code{draws}, \code{warmup}, \code{thin}, \code{blocks}, \code{init},
    \code{keep_field}.}
  \item{Classical methods}{\code{bootstrap}.}
  \item{Files of data}{\code{encoding}, \code{delimiter}, \code{decimal}, \code{sheet}, \code{recode},
    \code{dates}, \code{wide}.}
  \item{Running}{\code{threads}, which does not affect results; \code{seed}. \code{set.seed} has no effect.}
}
}
\section{Conditions}{
Bad input is an error of class \code{lapwing_input_error}, and a failed computation one of class
\code{lapwing_computation_error}. A reason to doubt the answer is a warning of class \code{lapwing_warning}. After
Ctrl-C, the \code{interrupt} condition has a member \code{partial} with the fit to any draws that had been kept.
}
\value{
A list of class \code{lapwing_fit}.
  \item{parameters}{a row for each coefficient and hyperparameter.}
  \item{fitted}{a row for each row of the data: the relative risk, probability or mean without the offset;
    \code{p_exceed}; \code{count}, the fitted response; and residuals.}
  \item{effects}{a row for each level of each latent term.}
  \item{criteria}{DIC, WAIC, LMPL and the log marginal likelihood.}
  \item{record}{the model, priors, diagnostics, notes and \code{format_version}.}
  \item{warnings}{reasons why the answer may be wrong.}
Other tables, such as \code{draws} and \code{boundaries}, are there when the model or method has them.
}
\seealso{\link{lapwing-methods}, \code{\link{marginal}}, \code{\link{lapwing_check}}, \code{\link{lapwing_save}}.}
\examples{
made <- lapwing_simulate(y ~ x + offset(log(e)) + bym2(id), lattice = c(8, 8),
                         truth = c(intercept = 0, x = 0.3, bym2.sd = 0.3, bym2.phi = 0.7))
rook <- as.matrix(dist(expand.grid(1:8, 1:8), "manhattan")) == 1
fit <- lapwing(y ~ x + offset(log(e)) + bym2(id), made$data, graph = rook)
summary(fit)
confint(fit)
marginal(fit, "x")$exceedance(0.25)
}
