# Times mixsqp on a file of values and their standard errors. It prints seconds, a log-likelihood, and the BLAS.
rows <- read.table(commandArgs(trailingOnly = TRUE)[1], col.names = c("value", "error"))

# Building the matrix of likelihoods is not counted.
points <- seq(min(rows$value), max(rows$value), length.out = 100)
L <- dnorm(outer(rows$value, points, "-") / rows$error) / rows$error
seconds <- Inf
for (run in 1:2) {
  taken <- system.time(fit <- suppressWarnings(mixsqp::mixsqp(L, control = list(verbose = FALSE))))
  seconds <- min(seconds, taken[["elapsed"]])
}
blas <- basename(extSoftVersion()[["BLAS"]])
cat(sprintf("%.6f,%.8f,%s (mixsqp %s)\n", seconds, sum(log(L %*% fit$x)), blas, packageVersion("mixsqp")))
