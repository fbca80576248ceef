"""Times pandas on each file that a line names. Each line of output has the seconds for its last column, and for all."""

import sys
import timeit
from functools import partial

import pandas as pd

RUNS = 7


def main() -> None:
    with open(sys.argv[1], encoding="utf-8") as lines:
        for path in lines.read().splitlines():
            last = len(pd.read_csv(path, nrows=1).columns) - 1
            readers = [partial(pd.read_csv, path, usecols=[0, last]), partial(pd.read_csv, path)]
            print(*(min(timeit.repeat(read, number=1, repeat=RUNS)) for read in readers))


if __name__ == "__main__":
    main()
