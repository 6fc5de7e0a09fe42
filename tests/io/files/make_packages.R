# Writes the fixtures of Stata, SPSS, SAS and R into the working directory. Needs r-cran-haven and readstat.
library(haven)

plain <- data.frame(
  id = c("01001", "01003", "01005"), name = c("Ayr", "Béarn", "St Ives"),
  deaths = c(1200, NA, 7), rate = c(1.5, 2.25, 10),
  day = as.Date(c("2020-02-29", "1959-12-31", NA))
)
labelled_as <- function(deaths) {
  frame <- plain
  frame$deaths <- deaths
  frame$kind <- labelled(c(2, 1, 2), c(urban = 1, rural = 2))
  frame
}

stata <- labelled_as(c(1200, tagged_na("a"), 7))
stata$month <- structure(c(719, 720, -1), format.stata = "%tm")
write_dta(stata, "counts.dta")
write_dta(plain, "counts_version_10.dta", version = 10)
write_sav(labelled_as(labelled_spss(c(1200, -99, 7), c(refused = -99), na_values = -99)), "counts.sav")
write_xpt(plain, "counts.xpt")
write_sas(plain, "counts.sas7bdat")
capitals <- tempfile(fileext = ".sav")
write_sav(stats::setNames(plain[-2], toupper(names(plain)[-2])), capitals)
system2("readstat", c(capitals, "counts.por"))
# The converter drops the format of dates, which is K in the file's base 30.
portable <- readChar("counts.por", file.size("counts.por"))
writeChar(sub("DAY5/8/2/5/8/2", "DAYK/9/0/K/9/0", portable, fixed = TRUE), "counts.por", eos = NULL)

frame <- plain
frame$name <- iconv(frame$name, "UTF-8", "latin1")
frame$kind <- factor(c("rural", "urban", "rural"), c("urban", "rural"))
frame$sequence <- 4:6
frame$deferred <- as.character(7:9)
frame$wrapped <- sort(c(3, 1, 2))
frame$flag <- c(TRUE, NA, FALSE)
frame$shapes <- list(1, "a", diag(2))
attr(frame, "source") <- new.env(parent = emptyenv())
saveRDS(frame, "counts.rds")
other <- data.frame(x = 1:2, row.names = c("a", "b"))
save(plain, other, file = "counts.RData", version = 2, compress = "xz")
