"""What a small simulation may count, if the rate is as promised."""

from scipy import stats

# How seldom a sound program would overstep a bound, were the seed drawn afresh.
RISK = 0.001


def fewest(runs, rate):
    return stats.binom.ppf(RISK, runs, rate)


def most(runs, rate):
    return stats.binom.isf(RISK, runs, rate)
