"""The time of `check_formula`, on easy candidates and on the hardest that it takes."""

import time

import sympy

import rgop
from rgop import symbolic
from rgop.audit import check_formula, quantities, search
from tests.benchmarks.timing import report

SIX = "(1 - (1 - m + s*sqrt((1-eps)/(eps*T)))^2 - s^2*(T-1)/(eps*T))/2"


def slow_function(mean, std, horizon, epsilon):
    end = time.process_time() + 0.01
    while time.process_time() < end:
        pass
    return rgop.worst_case_var(mean, std, horizon, epsilon) + 1e-9


def candidates():
    total = symbolic.mean + symbolic.std + symbolic.epsilon + 1 / symbolic.horizon
    return {
        "formula (6) as text": SIX,
        "a false formula, with its certificate": SIX.replace("T-1", "T-2"),
        "a conservative formula": SIX.replace("T-1", "T"),
        "rgop.worst_case_var": rgop.worst_case_var,
        "a function that takes 10 ms": slow_function,
        "powers too large to expand": f"{SIX} + 0*(m + s + 1/T + eps)^99",
        "270 transcendental functions": SIX + "+0*erf(5+sin(s^eps))" * 90,
        "nested roots": f"{SIX} + 0*" + "sqrt(s + T + " * 45 + "eps" + ")" * 45,
        "cancellation of 200 digits": f"1e200 + {SIX} - 1e200",
        "a SymPy expression of 1,300 terms": (
            symbolic.growth_rate + sympy.expand(total**18) - total**18
        ),
    }


def main():
    for name, candidate in candidates().items():
        for cached in (search.sample, quantities.true_value):
            cached.cache_clear()
        started = time.process_time()
        found = check_formula(candidate)
        seconds = time.process_time() - started
        figure = f"{found.verdict}, {found.points:,} points, {seconds:.1f} s"
        report(name, figure, "under 5 s", seconds < 5)


if __name__ == "__main__":
    main()
