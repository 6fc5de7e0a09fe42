\name{lapwing_simulate}
\alias{lapwing_simulate}
\alias{lapwing_study}
\title{Simulate Data, and Run Simulation Studies}
\description{
\code{lapwing_simulate} draws data from a model. \code{lapwing_study} repeats simulation and fit, to measure bias and
coverage.
}
\usage{
lapwing_simulate(formula, data = NULL, graph = NULL, family = "poisson",
                 truth = NULL, seed = 1, ...)
lapwing_study(file, replicates = NULL, skip = NULL, folder = NULL,
              seed = NULL, threads = NULL)
}
\arguments{
  \item{formula, data, graph, family}{as for \code{\link{lapwing}}. Without data there is a row for each area.}
  \item{truth}{values of parameters, by name. The others are drawn from their priors.}
  \item{seed}{of the random numbers.}
  \item{...}{the model's options; \code{lattice}, the rows and columns of areas in place of \code{graph};
    \code{column}, columns to generate, such as \code{"x ~ normal(0, 2)"}; and \code{replicate}.}
  \item{file}{the study, in TOML.}
  \item{replicates}{in place of the file's.}
  \item{skip}{names of arms to leave out.}
  \item{folder}{if given, the result is stored there, and a study that was stopped resumes.}
  \item{threads}{by default every core.}
}
\value{
A list of class \code{lapwing_result}. A simulation has \code{data}, ready to fit, and the true \code{parameters},
\code{fitted} values and \code{effects}. A study has the tables \code{study}, \code{differences} and \code{arms}.
}
\examples{
made <- lapwing_simulate(y ~ icar(id), lattice = c(3, 3), truth = c(intercept = 2, icar.sd = 0.5))
made$data
}
