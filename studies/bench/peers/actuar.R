# Times a ruin curve in actuar and prints it as one JSON object.
#
#   Rscript actuar.R erlang|panjer

suppressPackageStartupMessages(library(actuar))

# The phase-type formula, for Erlang claims with 20 phases and mean 1.
erlang <- function(u) {
  psi <- ruin(
    claims = "Erlang", par.claims = list(shape = 20, rate = 20),
    wait = "exponential", par.wait = list(rate = 1), premium.rate = 1.1
  )
  psi(u)
}

# The middle of Panjer's two bounds, for Lomax(2, 1) claims. Their ladder heights
# are Lomax(1, 1). The recursion stops at the largest capital, and warns of that.
panjer <- function(u, step = 0.02) {
  bound <- function(method) {
    heights <- discretize(ppareto(x, 1, 1), from = 0, to = max(u) + 2 * step, step = step, method = method)
    loss <- suppressWarnings(aggregateDist(
      "recursive", model.freq = "geometric", model.sev = heights, prob = 1 - 1 / 1.1,
      x.scale = step, maxit = round(max(u) / step) + 1
    ))
    1 - loss(u + step / 2)
  }
  (bound("lower") + bound("upper")) / 2
}

job <- switch(commandArgs(trailingOnly = TRUE)[1],
  erlang = list(solve = erlang, u = (1:1000) / 10, repeats = 7),
  panjer = list(solve = panjer, u = 1:1000, repeats = 1),
  stop("the argument must be erlang or panjer")
)
seconds <- Inf
for (i in seq_len(job$repeats)) {
  start <- Sys.time()
  values <- job$solve(job$u)
  seconds <- min(seconds, as.numeric(Sys.time() - start, units = "secs"))
}
numbers <- function(x) paste(sprintf("%.17g", x), collapse = ", ")
cat(sprintf('{"seconds": %s, "u": [%s], "values": [%s]}\n', numbers(seconds), numbers(job$u), numbers(values)))
