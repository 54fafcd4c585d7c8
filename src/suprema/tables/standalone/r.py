"""Base R. The private names live in an environment of their own, so several files can be sourced together."""

from .language import Language

_START = """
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

checked <- function(result, argument) {
  if (any(is.na(result) & !is.na(argument)))
    warning("an argument is outside the fitted range, and gives NaN", call. = FALSE)
  result
}
"""

_BODY = """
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

_STEPS = """
sf <- function(x) look_up(x, 2)
cdf <- function(x) look_up(x, 3)
logsf <- function(x) look_up(x, 4)

look_up <- function(levels, column) {
  result <- levels + NaN
  x <- levels - SLACK
  known <- which(x <= LAST | x > (if (column == 3) LAST else HIGH))
  result[known] <- STEPS[findInterval(x[known], STEPS[, 1], left.open = TRUE) + 1, column]
  checked(result, levels)
}

# The least value whose upper tail is at most p, or the least value x with P(X <= x) >= p.
quantile <- function(p, sign) {
  result <- p + NaN
  inside <- which(p == 0 | p <= 1 & p >= (if (sign < 0) LEAST_TAIL else 0))
  column <- if (sign < 0) -STEPS[, 2] else STEPS[-1, 3]
  result[inside] <- STEPS[findInterval(sign * p[inside], column, left.open = TRUE) + 1, 1]
  result[which(p == 1 & sign > 0)] <- HIGH
  checked(result, p)
}

$constants

$steps_note
STEPS <- matrix(ncol = 4, byrow = TRUE, c(
$steps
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
    body=_START + _BODY,
    steps=_START + _STEPS,
    private="{key}",
    exactly=float.hex,  # R may read a decimal one bit off, which a tail feels near an end of the support
)
