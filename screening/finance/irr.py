"""The internal rate of return, with every root found.

The rule: of the rates above -100 % at which the NPV is zero, the IRR is the highest at which the NPV falls as the
rate rises. If it only rises through zero, as for a loan, the IRR is that root.

With u = ln(1 + r), the NPV is a sum of exponentials with at most as many roots as its flows have changes of sign.
Multiplying by exp(u t) at one change and differentiating removes that change, and the roots of the result separate
those of the original (Rolle). So the roots are found from the simplest sum upward, each in a bracket of its own.
"""

import numpy as np
from numba import njit

from screening.common import Array

LOWEST, HIGHEST = -12.0, 16.0  # of u: rates from -99.9994 % to 9e8 %
NOISE = 1e-11  # a flow this small beside the largest is rounding error


@njit(cache=True, error_model="numpy")
def _balance(flows: Array, times: Array, u: float) -> tuple[float, float]:
    """ln(PV of gains / PV of outlays), which has the sign of the NPV and is nearly straight in u; and its slope."""
    gains = outlays = timed_gains = timed_outlays = 0.0
    count, factor, gap, step = len(flows), 1.0, 0.0, 1.0
    for n in range(count):
        i = n if u >= 0 else count - 1 - n  # from the end where factors are largest, so that none overflows
        if n:
            apart = times[i] - times[i - 1] if u >= 0 else times[i + 1] - times[i]
            if apart != gap:
                gap, step = apart, np.exp(-abs(u) * apart)
            factor *= step
        gain, outlay = max(flows[i], 0.0) * factor, max(-flows[i], 0.0) * factor
        gains, outlays = gains + gain, outlays + outlay
        timed_gains, timed_outlays = timed_gains + gain * times[i], timed_outlays + outlay * times[i]
    return np.log(gains / outlays), timed_outlays / outlays - timed_gains / gains


@njit(cache=True, error_model="numpy")
def _root(flows: Array, times: Array, low: float, high: float, falling: bool) -> float:
    """Newton's method, kept inside the bracket."""
    u = (
        0.07
        if low < 0.07 < high
        else high - min(0.3, (high - low) / 2)
        if high <= 0.07
        else low + min(0.3, (high - low) / 2)
    )
    for _ in range(200):
        value, slope = _balance(flows, times, u)
        if (value > 0) == falling:
            low = u
        else:
            high = u
        step = value / slope
        if abs(step) < 1e-9 or high - low < 1e-14:
            return u - step if abs(step) < 1e-9 else u
        u = u - step if low < u - step < high else (low + high) / 2
    return u


@njit(cache=True, error_model="numpy")
def _solve(all_flows: Array, all_times: Array) -> tuple[Array, Array]:
    size, cases = all_flows.shape
    rates, counts = np.full(cases, np.nan), np.zeros(cases)
    levels, times, roots, found = np.empty((size, size)), np.empty(size), np.empty(size + 1), np.empty(size + 1)
    for case in range(cases):
        largest, n = 0.0, 0
        for i in range(size):
            largest += abs(all_flows[i, case])
        for i in range(size):
            if abs(all_flows[i, case]) > NOISE * largest:
                if n and all_times[i] == times[n - 1]:
                    levels[0, n - 1] += all_flows[i, case]
                else:
                    levels[0, n], times[n] = all_flows[i, case], all_times[i]
                    n += 1
        changes = 0
        for i in range(1, n):
            if (levels[0, i] > 0) != (levels[0, i - 1] > 0):
                for j in range(n):
                    levels[changes + 1, j] = levels[changes, j] * ((times[i] + times[i - 1]) / 2 - times[j])
                changes += 1
        known, best = 0, np.nan
        for level in range(changes - 1, -1, -1):
            flows, count, low, best = levels[level, :n], 0, LOWEST, np.nan
            above = _balance(flows, times[:n], low)[0] > 0
            for k in range(known + 1):
                high = roots[k] if k < known else HIGHEST
                if (_balance(flows, times[:n], high)[0] > 0) != above:
                    found[count] = _root(flows, times[:n], low, high, above)
                    best = found[count] if above or count == 0 else best
                    count, above = count + 1, not above
                low = high
            roots[:count], known = found[:count], count
        rates[case], counts[case] = np.expm1(best), known
    return rates, counts


def irr(flows: Array, times: Array) -> tuple[Array, Array]:
    """For flows along the first axis at ascending times in years: the IRR, NaN if none, and the number of roots."""
    rates, counts = _solve(np.ascontiguousarray(flows, float).reshape(len(flows), -1), np.asarray(times, float))
    return rates.reshape(flows.shape[1:]), counts.reshape(flows.shape[1:])
