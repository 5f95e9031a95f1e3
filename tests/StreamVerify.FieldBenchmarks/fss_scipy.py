"""The fractions skill score through scipy.ndimage.uniform_filter, timed. Prints JSON.

Usage: fss_scipy.py FILE COLUMNS ROWS THRESHOLDS SCALES REPEATS, where FILE holds two float32 fields.
"""

import json
import sys
import time

import numpy as np
import numpy.typing as npt
import scipy
from scipy.ndimage import uniform_filter

Grid = npt.NDArray[np.float32]


def fractions(events: Grid, scale: int) -> Grid:
    """Those of the windows that lie wholly inside the grid."""
    rows, columns = events.shape
    first = scale // 2
    smooth = events if scale == 1 else uniform_filter(events, scale, mode="constant")
    return smooth[first : first + rows - scale + 1, first : first + columns - scale + 1]


def total(a: Grid, b: Grid) -> float:
    """Σ ab without a temporary field: rows in single precision, which is fastest, and their sum in double."""
    return float(np.einsum("ij,ij->i", a, b).sum(dtype=np.float64))


def scores(forecast: Grid, observed: Grid, thresholds: list[float], scales: list[int]) -> list[float]:
    result = []
    for threshold in thresholds:
        events = [(field >= threshold).astype(np.float32) for field in (forecast, observed)]
        for scale in scales:
            f, o = (fractions(field, scale) for field in events)
            result.append(2 * total(f, o) / (total(f, f) + total(o, o)))
    return result


def main() -> None:
    path, columns, rows, thresholds, scales, repeats = sys.argv[1:]
    forecast, observed = np.fromfile(path, np.float32).reshape(2, int(rows), int(columns))
    wall, cpu, fss = [], [], []
    for _ in range(int(repeats)):
        start = time.perf_counter(), time.process_time()
        fss = scores(forecast, observed, json.loads(thresholds), json.loads(scales))
        wall.append(time.perf_counter() - start[0])
        cpu.append(time.process_time() - start[1])
    print(json.dumps({"version": scipy.__version__, "wall": min(wall), "cpu": min(cpu), "fss": fss}))


main()
