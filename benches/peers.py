"""Times arch and scivol on a file of returns. Each line is a name, seconds, and a log-likelihood."""

import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scivol
from arch import arch_model


def report(name: str, fit: Callable[[], float]) -> None:
    """Prints the fastest of five runs, or of as many as fit in a tenth of a second."""
    times: list[float] = []
    while len(times) < 5 or sum(times) < 0.1:
        start = time.perf_counter()
        log_likelihood = fit()
        times.append(time.perf_counter() - start)
    print(f"{name},{min(times)},{log_likelihood}")


def by_scivol(spec: Any, residuals: Any) -> float:
    result = spec.fit(residuals)
    _ = result.std_errors
    return float(result.loglikelihood)


def by_arch(returns: Any, vol: Any, asymmetry: int) -> float:
    result = arch_model(returns, vol=vol, o=asymmetry, dist="t", rescale=False).fit(disp="off")
    _ = result.std_err
    return float(result.loglikelihood)


def main() -> None:
    warnings.simplefilter("ignore")
    scivol.settings.show_progress = False
    returns = np.loadtxt(sys.argv[1])
    specs = {
        "garch normal": scivol.GARCH(1, 1) + scivol.Normal(),
        "garch t": scivol.GARCH(1, 1) + scivol.StudentT(),
        "gjr t": scivol.GJRGARCH(1, 1) + scivol.StudentT(),
        "egarch t": scivol.EGARCH(1, 1) + scivol.StudentT(),
    }
    for name, spec in specs.items():
        report(f"scivol {name}", partial(by_scivol, spec, returns - returns.mean()))
    report("arch garch t", partial(by_arch, returns, "GARCH", 0))
    report("arch egarch t", partial(by_arch, returns, "EGARCH", 1))
    report("arch window", partial(by_arch, returns[:1000], "GARCH", 0))


if __name__ == "__main__":
    main()
