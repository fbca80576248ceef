# Times fGarch or mixsqp on a file of numbers. It prints a name, seconds, and a log-likelihood.
args <- commandArgs(trailingOnly = TRUE)
x <- scan(args[2], quiet = TRUE)

if (args[1] == "fgarch") {
  suppressMessages(library(fGarch))
  fit <- function() -garchFit(~ garch(1, 1), x, cond.dist = "std", trace = FALSE)@fit$llh
} else {
  # Building the matrix of likelihoods is not counted.
  L <- dnorm(outer(x, seq(min(x), max(x), length.out = 100), "-"))
  fit <- function() sum(log(L %*% mixsqp::mixsqp(L, control = list(verbose = FALSE))$x))
}
seconds <- Inf
for (run in seq_len(if (length(x) > 2e4) 1 else 2)) {
  seconds <- min(seconds, system.time(value <- suppressWarnings(fit()))[["elapsed"]])
}
cat(sprintf("%s,%.6f,%.8f\n", args[1], seconds, value))
