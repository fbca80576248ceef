# Times fGarch on a file of numbers. It prints a name, seconds, and a log-likelihood.
x <- scan(commandArgs(trailingOnly = TRUE)[1], quiet = TRUE)

suppressMessages(library(fGarch))
fit <- function() -garchFit(~ garch(1, 1), x, cond.dist = "std", trace = FALSE)@fit$llh
seconds <- Inf
for (run in 1:2) {
  seconds <- min(seconds, system.time(value <- suppressWarnings(fit()))[["elapsed"]])
}
cat(sprintf("fgarch,%.6f,%.8f\n", seconds, value))
