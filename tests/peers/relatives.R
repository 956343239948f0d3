# Rscript tests/peers/relatives.R > tests/peers/relatives.json     (R 4.2.2, cluster 2.1.4, e1071)
library(cluster)
numbers <- function(x) paste0("[", paste(signif(x, 10), collapse = ","), "]")
iris <- read.csv("data/iris_uci.csv")[, 1:4]
birds <- read.csv("data/penguins.csv", na.strings = "", stringsAsFactors = TRUE)[, 2:7]
roads <- as.dist(read.csv("data/eurodist.csv", row.names = 1))
medoids <- function(D, k) {
  fit <- pam(D, k)
  numbers(c(fit$objective[["swap"]] * attr(D, "Size"), sort(fit$id.med) - 1))
}
fuzzy <- function(m) {
  fit <- e1071::cmeans(iris, iris[c(1, 61, 121), ], 5000, m = m, control = list(reltol = 1e-15))
  numbers(c(t(fit$centers), fit$membership[71, ]))
}
entries <- c(
  "roads 3" = medoids(roads, 3), "roads 4" = medoids(roads, 4), "roads 6" = medoids(roads, 6),
  "ruspini 4" = medoids(dist(read.csv("data/ruspini.csv")), 4),
  "penguins 3" = medoids(daisy(birds, "gower"), 3),
  "fuzzy 1.5" = fuzzy(1.5), "fuzzy 2" = fuzzy(2), "fuzzy 3" = fuzzy(3)
)
cat("{", paste0('"', names(entries), '": ', entries, collapse = ",\n"), "}\n")
