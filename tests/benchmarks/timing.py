"""Timing rivals in turn, so that a ratio does not depend on what else the machine is doing."""

import math
import statistics
import time
import tracemalloc


def median_seconds(*jobs, seconds=2.0, least_rounds=5):
    """The median time of each job, from rounds in which each runs for a short burst."""
    for job in jobs:
        job()
    samples = [[] for _ in jobs]
    end, rounds = time.perf_counter() + seconds, 0
    while rounds < least_rounds or time.perf_counter() < end:
        rounds += 1
        for job, times in zip(jobs, samples, strict=True):
            burst_end = time.perf_counter() + 0.03
            while (start := time.perf_counter()) < burst_end:
                job()
                times.append(time.perf_counter() - start)
    return [statistics.median(times) for times in samples]


def least_seconds(*jobs, rounds=3):
    """The least processor time of each job, from rounds in which each runs for a short burst."""
    least = [math.inf] * len(jobs)
    for _ in range(rounds):
        for place, job in enumerate(jobs):
            burst_end = time.process_time() + 0.1
            while (start := time.process_time()) < burst_end:
                job()
                least[place] = min(least[place], time.process_time() - start)
    return least


def peak_bytes(job):
    """The most that Python and NumPy hold at once during `job`, beyond what they held before."""
    tracemalloc.start()
    try:
        job()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def report(name, figure, target="", met=None):
    verdict = {None: "", True: "met", False: "MISSED"}[met if met is None else bool(met)]
    print(f"{name:<58}{figure:>30}   {target:<16}{verdict}".rstrip(), flush=True)


def growth(name, job_of_size, size):
    """Report what ten times the size does to a job's time and memory."""
    jobs = [job_of_size(count) for count in (size, 10 * size)]
    small, large = median_seconds(*jobs, seconds=1, least_rounds=2)
    memory = " to ".join(f"{peak_bytes(job) / 1e6:.1f}" for job in jobs)
    report(
        f"{name}, and ten times that", f"{small * 1e3:.1f} ms, x{large / small:.1f}; {memory} MB"
    )
