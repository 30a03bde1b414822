# Times rsvd::rrpca or rrcov::PcaHubert once. Saves its L or its components as raw doubles, and prints JSON.
# Arguments: the program, a .npy file of doubles, its rows and columns, the rank, and the file to write.
args <- commandArgs(trailingOnly = TRUE)
shape <- as.integer(args[3:4])
input <- file(args[2], "rb")
invisible(seek(input, file.size(args[2]) - 8 * prod(shape)))
data <- matrix(readBin(input, "double", prod(shape)), shape[1], byrow = TRUE)
close(input)

solve <- switch(args[1],
  rsvd = function() rsvd::rrpca(data)$L,
  rrcov = function() t(rrcov::PcaHubert(data, k = as.integer(args[5]))@loadings)
)
invisible(loadNamespace(args[1]))
set.seed(1)
seconds <- system.time(found <- solve())[["elapsed"]]
peak <- gsub("\\D", "", grep("VmHWM", readLines("/proc/self/status"), value = TRUE))
writeBin(as.vector(t(found)), args[6])
cat(sprintf('{"seconds": [%f], "peakBytes": %.0f}\n', seconds, 1024 * as.numeric(peak)))
