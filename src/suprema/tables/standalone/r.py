"""Base R. The private names live in an environment of their own, so several files can be sourced together."""

from .language import Language

_BODY = """
# The upper tail P(X >= x).
${name}_sf <- function(x) .$name$$sf(x)
# The lower tail P(X < x).
${name}_cdf <- function(x) .$name$$cdf(x)
# The natural logarithm of the upper tail.
${name}_logsf <- function(x) .$name$$logsf(x)
# The x whose upper tail is p.
${name}_isf <- function(p) .$name$$quantile(p, -1)
# The x whose lower tail is p.
${name}_ppf <- function(p) .$name$$quantile(p, 1)

.$name <- local({

sf <- function(x) 1 / (1 + exp(log_odds(x, SF_IS_ONE, HIGH)))
cdf <- function(x) 1 / (1 + exp(-log_odds(x, LOW, CDF_IS_ONE)))
logsf <- function(x) -log1p(exp(log_odds(x, LOW, HIGH)))

# ln(cdf/sf). It counts as infinite from `lowest` down and from `highest` up.
log_odds <- function(levels, lowest, highest) {
  result <- levels + NaN
  inside <- which(levels >= FIRST & levels <= LAST)
  x <- levels[inside]
  u <- $coordinate
  result[inside] <- piecewise(LOG_ODDS, u)
  result[which(levels <= lowest)] <- -Inf
  result[which(levels >= highest)] <- Inf
  checked(result, levels)
}

quantile <- function(p, sign) {
  result <- p + NaN
  t <- sign * suppressWarnings(log(p) - log1p(-p))
  inside <- which(t >= LEAST_ODDS & t <= MOST_ODDS)
  u <- piecewise(COORDINATE, t[inside])
$level
  result[inside] <- x
  result[which(t == -Inf)] <- LOW
  result[which(t == Inf)] <- HIGH
  checked(result, p)
}

piecewise <- function(table, t) {
  piece <- pmax(findInterval(t, table[, 1]), 1)
  offset <- t - table[piece, 2]
  total <- 0
  for (column in 3:$columns) total <- total * offset + table[piece, column]
  total
}

checked <- function(result, argument) {
  if (any(is.na(result) & !is.na(argument)))
    warning("an argument is outside the fitted range, and gives NaN", call. = FALSE)
  result
}

$constants

$log_odds_note
LOG_ODDS <- matrix(ncol = $columns, byrow = TRUE, c(
$log_odds
))

$coordinate_note
COORDINATE <- matrix(ncol = $columns, byrow = TRUE, c(
$coordinates
))

environment()
})
"""

R = Language(
    needs="base R",
    refusal="NaN with a warning",
    comment="#",
    identifier=r"[A-Za-z][A-Za-z0-9._]*",
    infinity="Inf",
    row="  {}",
    constant="{name} <- {value}",
    choice="ifelse({}, {}, {})",
    local="  {} <- {}",
    body=_BODY,
    private="{key}",
    exactly=float.hex,  # R may read a decimal one bit off, which a tail feels near an end of the support
)
