"""Prints the seconds of arch's GARCH-t fit to the returns in a file, at best."""

import sys
import timeit
import warnings

import numpy as np
from arch import arch_model

RUNS = 3


def main() -> None:
    warnings.simplefilter("ignore")
    model = arch_model(np.loadtxt(sys.argv[1]), dist="t", rescale=False)
    print(min(timeit.repeat(lambda: model.fit(disp="off", show_warning=False), number=1, repeat=RUNS)))


if __name__ == "__main__":
    main()
