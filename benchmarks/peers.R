# Times one call per line of input: "dpill FILE", "bam FILE" or "sj FILE". The file holds doubles: x, then any y.
# Each answer is one line: the seconds, the bandwidth, the ends of the grid, and the estimate on it.
suppressMessages({
  library(KernSmooth)
  library(mgcv)
})
input <- file("stdin", "r")
while (length(line <- readLines(input, 1))) {
  task <- sub(" .*", "", line)
  path <- sub("^\\S+ ", "", line)
  x <- readBin(path, "double", file.size(path) / 8)
  if (task != "sj") {
    y <- x[-seq_len(length(x) / 2)]
    x <- x[seq_along(y)]
  }
  start <- Sys.time()
  if (task == "dpill") {
    h <- dpill(x, y, trim = 0)
    found <- locpoly(x, y, degree = 1, bandwidth = h, gridsize = 401)
  } else if (task == "bam") {
    h <- NaN
    found <- list(x = seq(min(x), max(x), length.out = 401))
    found$y <- predict(bam(y ~ s(x), discrete = TRUE), found)
  } else {
    found <- density(x, bw = "SJ")
    h <- found$bw
  }
  seconds <- as.numeric(Sys.time() - start, units = "secs")
  cat(format(c(seconds, h, range(found$x), found$y), digits = 15), "\n")
  flush(stdout())
}
