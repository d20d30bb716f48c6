# Rao and Scott's test of a generated, weighted sample of customers. Run from this folder.
library(survey)
set.seed(1)
n <- 1500
store <- sample(4, n, TRUE, c(4, 3, 2, 2))
who <- rep(seq_len(n), 1 + rpois(n, 2))
tastes <- matrix(rgamma(n * 5, 0.8), n) * (1 + 0.25 * outer(store %% 2, c(1, 0, 1, 0, 0)))
lines <- data.frame(
  who = who,
  store = store[who],
  product = sapply(who, function(i) sample(5, 1, prob = tastes[i, ])),
  weight = round(rlnorm(n, 0, 0.5), 1)[who]
)
write.csv(lines, "svychisq_generated/input.csv", row.names = FALSE, quote = FALSE)
tested <- function(ids) {
  found <- svychisq(~ store + product, svydesign(ids, weights = ~weight, data = lines))
  list(f = unname(found$statistic), df = unname(found$parameter[1]), p = unname(found$p.value))
}
expected <- list(by_id = tested(~who), by_line = tested(~1))
jsonlite::write_json(expected, "svychisq_generated/expected.json", auto_unbox = TRUE, digits = NA)
