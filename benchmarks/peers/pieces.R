# Writes pieces.csv for the peers: each area's piece of the graph, and the geometric mean of the ICAR variances there.
library(Matrix)
folder <- commandArgs(trailingOnly = TRUE)[1]
n <- nrow(read.csv(file.path(folder, "data.csv")))
pairs <- read.csv(file.path(folder, "pairs.csv"))
weights <- sparseMatrix(c(pairs$from, pairs$to), c(pairs$to, pairs$from), x = 1, dims = c(n, n))

piece <- integer(n)
while (any(piece == 0)) {
  front <- which.min(piece)
  label <- max(piece) + 1
  while (length(front) > 0) {
    piece[front] <- label
    front <- which(piece == 0 & rowSums(weights[, front, drop = FALSE]) > 0)
  }
}

# With the first area held at zero the covariance is S; summing to zero, it is S less its row and column means.
variance <- rep(1, n)
for (areas in Filter(function(areas) length(areas) > 1, split(seq_len(n), piece))) {
  size <- length(areas)
  laplacian <- (Diagonal(x = rowSums(weights)) - weights)[areas[-1], areas[-1], drop = FALSE]
  cholesky <- Cholesky(forceSymmetric(laplacian), LDL = FALSE)
  root <- solve(cholesky, solve(cholesky, as(Diagonal(size - 1), "CsparseMatrix"), system = "P"), system = "L")
  means <- c(0, as.vector(solve(cholesky, rep(1, size - 1)))) / size
  variance[areas] <- exp(mean(log(c(0, colSums(root^2)) - 2 * means + mean(means))))
}
write.csv(data.frame(piece, variance), file.path(folder, "pieces.csv"), row.names = FALSE)
