# The paper's Algorithm 1 as a plain R loop: a baseline for speed.py.
# Reads settings as CSV on standard input (n is 0 for a ZIP), and prints the seconds for each.

unconditional_arl <- function(phi, theta, n, m, L, method, runs) {
  inverse_n <- if (n > 0) 1 / n else 0
  zero <- function(mu) if (n > 0) (1 - mu / n)^n else exp(-mu)
  above <- function(x) {
    if (n > 0) pbinom(x, n, theta, lower.tail = FALSE) else ppois(x, theta, lower.tail = FALSE)
  }
  alarms <- numeric(runs)
  for (run in seq_len(runs)) {
    repeat {
      x <- (if (n > 0) rbinom(m, n, theta) else rpois(m, theta)) * (runif(m) >= phi)
      if (any(x > 0)) break
    }
    average <- mean(x)
    if (method == "mom") {
      mu <- (mean(x^2) / average - 1) / (1 - inverse_n)
    } else {
      top <- mean(x[x > 0])
      equation <- function(mu) mu - top * (1 - zero(mu))
      mu <- if (top > 1) uniroot(equation, c(1e-6, top), tol = 1e-9)$root else 0
    }
    mu <- max(mu, average)
    half_width <- L * sqrt(average * (1 - mu * inverse_n + mu - average))
    lcl <- ceiling(average - half_width)
    low <- if (lcl > 0) 1 - (1 - phi) * above(lcl - 1) else 0
    alarms[run] <- low + (1 - phi) * above(floor(average + half_width))
  }
  arl <- mean(1 / alarms)
  c(arl, sqrt(mean((2 - alarms) / alarms^2) - arl^2))
}

set.seed(0)
settings <- read.csv(file("stdin"))
invisible(replicate(2, unconditional_arl(0.8, 4, 0, 100, 4, "mle", 100))) # compiles the loop
for (i in seq_len(nrow(settings))) {
  cat(system.time(do.call(unconditional_arl, settings[i, ]))[["elapsed"]], "\n")
}
