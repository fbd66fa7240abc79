# Rscript mgcv.R TASK FILE: fits the CSV file's y on x, and prints the median CPU seconds over the values of its
# column "sample" (the first warms up). Then x, the fit and its standard error at each distinct x of the last sample.
suppressMessages(library(mgcv))
arguments <- commandArgs(TRUE)
fit <- switch(arguments[1],
  serial = function(d) gamm(y ~ s(x), correlation = corAR1(), data = d, method = "REML")$gam,
  binary = function(d) gam(y ~ s(x), family = binomial, data = d, method = "REML"),
  discrete = function(d) bam(y ~ s(x), family = binomial, data = d, discrete = TRUE),
  # A random level alone would give the newly hatched chicks the spread of the grown ones.
  clusters = function(d) gamm(y ~ s(x), random = list(cluster = ~x), data = d, method = "REML")$gam
)
table <- read.csv(arguments[2])
seconds <- c()
for (d in split(table, table$sample)) {
  start <- proc.time()
  model <- fit(d)
  predict(model, data.frame(x = seq(min(d$x), max(d$x), length.out = 401)), type = "response")
  seconds <- c(seconds, sum((proc.time() - start)[1:2]))
}
x <- sort(unique(d$x))
found <- predict(model, data.frame(x = x), type = "response", se.fit = TRUE)
cat(median(if (length(seconds) > 1) seconds[-1] else seconds), x, found$fit, found$se.fit)
