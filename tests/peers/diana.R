# Rscript tests/peers/diana.R > tests/peers/diana.json     (R 4.2.2, cluster 2.1.4)
library(cluster)
table <- function(name, ...) read.csv(file.path("data", paste0(name, ".csv")), ...)
given <- function(name) as.dist(table(name, row.names = 1))
cases <- list(
  "agriculture euclidean" = dist(table("agriculture", row.names = 1)),
  "ruspini euclidean" = dist(table("ruspini")),
  "ruspini manhattan" = dist(table("ruspini"), "manhattan"),
  "wine euclidean" = dist(table("wine")[, 1:13]),
  "eurodist precomputed" = given("eurodist"),
  "us_cities precomputed" = given("us_cities"),
  "primates precomputed" = given("primates")
)
numbers <- function(x) paste0("[", paste(signif(x, 10), collapse = ","), "]")
entries <- sapply(names(cases), function(name) {
  fit <- diana(cases[[name]])
  sprintf('"%s": {"dc": %.10f, "order": %s, "height": %s}',
          name, fit$dc, numbers(fit$order - 1), numbers(fit$height))
})
cat("{", paste(entries, collapse = ",\n"), "}\n")
