"""Run the benchmarks of speed, memory and reliability, one after another."""

from tests.benchmarks import (
    bench_backtest,
    bench_certificates,
    bench_command,
    bench_coq,
    bench_experiments,
    bench_factors,
    bench_formula_check,
    bench_hard_trading,
    bench_optimize,
    bench_plans,
    bench_reliability,
    bench_scale,
)

if __name__ == "__main__":
    for benchmark in (
        bench_backtest,
        bench_optimize,
        bench_factors,
        bench_certificates,
        bench_coq,
        bench_plans,
        bench_formula_check,
        bench_scale,
        bench_command,
        bench_experiments,
        bench_reliability,
        bench_hard_trading,
    ):
        print(f"\n{benchmark.__doc__.splitlines()[0]}\n")
        benchmark.main()
