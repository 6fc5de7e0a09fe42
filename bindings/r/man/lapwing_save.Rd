\name{lapwing_save}
\alias{lapwing_save}
\alias{lapwing_load}
\alias{lapwing_report}
\title{Store, Load and Report a Result}
\description{
\code{lapwing_save} stores a fit or any other result as a folder of plain files, which \code{lapwing_load}, Python and
the command line read. \code{lapwing_report} writes the report alone, as one HTML file.
}
\usage{
lapwing_save(x, folder, report = TRUE, map = NULL, map_id = NULL)
lapwing_load(folder)
lapwing_report(x, file = "report.html", map = NULL, map_id = NULL)
}
\arguments{
  \item{x}{a fit, or another result.}
  \item{folder}{it appears whole or not at all, and replaces an earlier result but no other file.}
  \item{report}{whether to include \file{report.html}.}
  \item{map}{polygons for the report, as an \code{sf} object or a file; by default those that the fit was given.}
  \item{map_id}{the column with their ids.}
  \item{file}{the file to write.}
}
\details{
The folder holds every marginal exactly, the tables to ten digits, and its \code{format_version}. It does not hold the
data, so a loaded fit cannot predict, draw or be checked. \code{saveRDS} keeps everything.
}
\value{\code{lapwing_load} returns the result. The others return their path, invisibly.}
\examples{
fit <- lapwing(breaks ~ wool + iid(tension), warpbreaks)
folder <- lapwing_save(fit, tempfile())
lapwing_load(folder)$record$format_version
}
