"""What Szykuła and Zyzik report in "An Improved Algorithm for Finding the Shortest Synchronizing
Words" (2022). All but slowly-sink is about random binary automata."""

import math

# With 1000 automata of each size, the old algorithm took 3177 h, the new one 299 h, and that in
# parallel 135 h. At n = 400 they took over 770 h and 48 h.
SIZES = range(250, 400, 5)
OLD_OVER_NEW = "10.6"
NEW_OVER_PARALLEL = "2.2, with six threads and a GPU"
OLD_SECONDS, NEW_SECONDS = "381", "35.9"
RATIO_TREND = "10.6 up to n = 395, over 16 at n = 400"
GROWTH = "about 1.5"
SECONDS_AT_500 = "582, with six threads and a GPU"
SLOWLY_SINK = "old 2054; new 442, with six threads and a GPU"
LARGEST_BEAM = 5000


def mean_threshold(n: float) -> float:
    return 2.284 * math.pow(n, 0.515)


def old_threshold(n: float) -> float:
    """The earlier formula, which the paper finds too low."""
    return 2.5 * math.sqrt(max(n - 5, 0))
