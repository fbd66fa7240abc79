# Writes the files in this folder, so that the tests need no R. Run it here: Rscript make.R
d <- data.frame(n = 1:3, x = c(1.5, NA, 3), f = factor(c("b", NA, "a")), s = c("\u00e9", NA, "c"),
                l = c(TRUE, NA, FALSE), day = as.Date("2024-02-28") + c(0, 1, NA),
                at = as.POSIXct("2024-07-01 12:00", tz = "Europe/Oslo"))
for (how in c("gzip", "bzip2", "xz")) saveRDS(d, paste0(how, ".rds"), compress = how)
saveRDS(d, "plain.rds", compress = FALSE, version = 2)
saveRDS(d, "ascii.rds", ascii = TRUE)
grid <- matrix(1:40, 4, dimnames = list(letters[1:4], LETTERS[1:10]))
flow <- ts(c(5, 7, 6), start = 1990, frequency = 4)
f <- function() stop("This must never run.")
save(d, grid, flow, f, file = "several.RData")
saveRDS(f, "function.rds")
saveRDS(1:2e9, "huge.rds")
