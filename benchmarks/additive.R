# mgcv's additive model, with a default spline for each predictor.
#   errors FILE...   Each CSV has columns x0, x1, ..., y and train. Prints the test error of gam, by REML, for each.
#   time ROWS GRID   Each file holds doubles, column by column: three predictors, and in ROWS then y.
#                    Prints the seconds that bam takes to fit and to predict on the grid, and then those predictions.
suppressMessages(library(mgcv))
arguments <- commandArgs(trailingOnly = TRUE)
additive <- function(rows) reformulate(sprintf("s(%s)", grep("^x", names(rows), value = TRUE)), "y")
doubles <- function(path, names) {
  setNames(as.data.frame(matrix(readBin(path, "double", file.size(path) / 8), ncol = length(names))), names)
}

if (arguments[1] == "errors") {
  for (path in arguments[-1]) {
    rows <- read.csv(path)
    model <- gam(additive(rows), data = rows[rows$train == 1, ], method = "REML")
    test <- rows[rows$train == 0, ]
    cat(format(mean((predict(model, test) - test$y)^2), digits = 6), "\n")
  }
} else {
  rows <- doubles(arguments[2], c("x0", "x1", "x2", "y"))
  grid <- doubles(arguments[3], c("x0", "x1", "x2"))
  invisible(bam(additive(rows), data = rows[1:2000, ], discrete = TRUE)) # Loads the code.
  start <- Sys.time()
  values <- predict(bam(additive(rows), data = rows, discrete = TRUE), grid)
  cat(format(c(as.numeric(Sys.time() - start, units = "secs"), values), digits = 15), "\n")
}
