"""CRPS and rank counts by sorting. Prints the best time of five, the CRPS, then the counts."""
import sys
import time

import numpy as np

members = int(sys.argv[2])
cases = np.fromfile(sys.argv[1]).reshape(-1, members + 1)
observed, ensemble = cases[:, 0].copy(), cases[:, 1:].copy()
weights = (2 * np.arange(1, members + 1) - members - 1) / members**2

best = float("inf")
for _ in range(5):
    started = time.perf_counter()
    ordered = np.sort(ensemble, axis=1)
    crps = (np.abs(ordered - observed[:, None]).mean(axis=1) - ordered @ weights).mean()
    ranks = np.bincount((ordered < observed[:, None]).sum(axis=1), minlength=members + 1)
    best = min(best, time.perf_counter() - started)

print(best, repr(float(crps)), *ranks)
