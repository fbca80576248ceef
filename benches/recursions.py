"""Times arch on each series of a file, one to a line. Each line of output is a model, seconds, and a log-likelihood."""

import sys
import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from arch.univariate import FIGARCH, GARCH, NGARCH, ConstantMean, StudentsT

RECURSIONS: dict[str, Callable[[], Any]] = {
    "garch": GARCH,
    "nagarch": NGARCH,
    "tgarch": lambda: GARCH(o=1, power=1.0),
    "figarch": FIGARCH,
}


def main() -> None:
    warnings.simplefilter("ignore")
    with open(sys.argv[1], encoding="utf-8") as lines:
        for line in lines:
            returns = np.array(line.split(), dtype=float)
            for name, recursion in RECURSIONS.items():
                model = ConstantMean(returns, volatility=recursion(), distribution=StudentsT(), rescale=False)
                start = time.perf_counter()
                result = model.fit(disp="off", show_warning=False)
                print(f"{name},{time.perf_counter() - start},{result.loglikelihood}")


if __name__ == "__main__":
    main()
