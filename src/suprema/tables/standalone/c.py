"""C99 with libm. Each private name has the prefix too, so several files can be included in one."""

from .language import Language

_START = """
#include <errno.h>
#include <math.h>

double ${name}_sf(double x);    // the upper tail P(X >= x)
double ${name}_cdf(double x);   // the lower tail P(X < x)
double ${name}_logsf(double x); // the natural logarithm of the upper tail
double ${name}_isf(double p);   // the x whose upper tail is p
double ${name}_ppf(double p);   // the x whose lower tail is p

$constants

static double ${name}_outside(double argument)
{
    if (!isnan(argument))
        errno = EDOM;
    return NAN;
}
"""

_BODY = """
$log_odds_note
static const double ${name}_LOG_ODDS[$log_odds_rows][$columns] = {
$log_odds
};

$coordinate_note
static const double ${name}_COORDINATE[$coordinate_rows][$columns] = {
$coordinates
};

static double ${name}_piecewise(const double table[][$columns], int rows, double t)
{
    int piece = 0, after = rows;
    while (after - piece > 1) {
        int middle = (piece + after) / 2;
        if (table[middle][0] <= t)
            piece = middle;
        else
            after = middle;
    }
    double offset = t - table[piece][1], total = 0;
    for (int column = 2; column < $columns; column++)
        total = total * offset + table[piece][column];
    return total;
}

// ln(cdf/sf). It counts as infinite from `lowest` down and from `highest` up.
static double ${name}_log_odds(double x, double lowest, double highest)
{
    if (x <= lowest)
        return -INFINITY;
    if (x >= highest)
        return INFINITY;
    if (!(x >= ${name}_FIRST && x <= ${name}_LAST))
        return ${name}_outside(x);
    double u = $coordinate;
    return ${name}_piecewise(${name}_LOG_ODDS, $log_odds_rows, u);
}

static double ${name}_quantile(double p, int sign)
{
    if (p == 0 || p == 1)
        return (p == 1) == (sign > 0) ? ${name}_HIGH : ${name}_LOW;
    double t = sign * (log(p) - log1p(-p));
    if (!(t >= ${name}_LEAST_ODDS && t <= ${name}_MOST_ODDS))
        return ${name}_outside(p);
    double u = ${name}_piecewise(${name}_COORDINATE, $coordinate_rows, t);
$level
    return x;
}

double ${name}_sf(double x)
{
    return 1 / (1 + exp(${name}_log_odds(x, ${name}_SF_IS_ONE, ${name}_HIGH)));
}

double ${name}_cdf(double x)
{
    return 1 / (1 + exp(-${name}_log_odds(x, ${name}_LOW, ${name}_CDF_IS_ONE)));
}

double ${name}_logsf(double x)
{
    return -log1p(exp(${name}_log_odds(x, ${name}_LOW, ${name}_HIGH)));
}

double ${name}_isf(double p)
{
    return ${name}_quantile(p, -1);
}

double ${name}_ppf(double p)
{
    return ${name}_quantile(p, 1);
}
"""

_STEPS = """
$steps_note
static const double ${name}_STEPS[$step_rows][4] = {
$steps
};

// The first row whose column, times the sign, is at least t; or else the last row.
static int ${name}_row(int column, int sign, double t)
{
    int before = -1, row = $step_rows - 1;
    while (row - before > 1) {
        int middle = (before + row) / 2;
        if (sign * ${name}_STEPS[middle][column] >= t)
            row = middle;
        else
            before = middle;
    }
    return row;
}

static double ${name}_tail(double x, int column)
{
    x -= ${name}_SLACK;
    if (x <= ${name}_LAST || x > (column == 2 ? ${name}_LAST : ${name}_HIGH))
        return ${name}_STEPS[${name}_row(0, 1, x)][column];
    return ${name}_outside(x);
}

double ${name}_sf(double x)
{
    return ${name}_tail(x, 1);
}

double ${name}_cdf(double x)
{
    return ${name}_tail(x, 2);
}

double ${name}_logsf(double x)
{
    return ${name}_tail(x, 3);
}

// The least value whose upper tail is at most p, or infinity.
double ${name}_isf(double p)
{
    if (p == 0 || (p >= ${name}_LEAST_TAIL && p <= 1))
        return ${name}_STEPS[${name}_row(1, -1, -p)][0];
    return ${name}_outside(p);
}

// The least value x with P(X <= x) >= p.
double ${name}_ppf(double p)
{
    if (p == 0 || p == 1)
        return p == 0 ? ${name}_STEPS[0][0] : ${name}_HIGH;
    return p > 0 && p < 1 ? ${name}_STEPS[${name}_row(2, 1, p) - 1][0] : ${name}_outside(p);
}
"""

C = Language(
    needs="C99 and libm; do not compile it with -ffast-math",
    refusal="NaN, and errno is set to EDOM",
    comment="//",
    identifier=r"[A-Za-z_][A-Za-z0-9_]*",
    infinity="INFINITY",
    row="    {{{}}}",
    constant="static const double {name} = {value};",
    choice="{} ? {} : {}",
    local="    double {} = {};",
    body=_START + _BODY,
    steps=_START + _STEPS,
    private="{name}_{key}",
)
