"""Times `slpgrep.count` against `zgrep -c`: python count.py ZGREP FILE PATTERN..."""

import os
import statistics
import subprocess
import sys
import time

import slpgrep

RUNS = 15


def compare(zgrep: str, file: str, pattern: bytes) -> None:
    command: list[str | bytes] = [zgrep, "-acE", "-e", pattern, "--", file]
    variables = os.environ | {"LC_ALL": "C"}
    ours, theirs = [], []
    for _ in range(RUNS):
        start = time.perf_counter()
        count = slpgrep.count(pattern, file)
        middle = time.perf_counter()
        printed = subprocess.run(command, env=variables, capture_output=True, check=False).stdout
        ours.append(middle - start)
        theirs.append(time.perf_counter() - middle)
        if printed != b"%d\n" % count:
            sys.exit(f"{pattern!r}: the counts differ: {count} and {printed!r}")
    own, other = statistics.median(ours), statistics.median(theirs)
    print(f"{own * 1e3:7.1f} ms {other * 1e3:7.1f} ms {own / other:5.2f}x {pattern!r}")


if __name__ == "__main__":
    for argument in sys.argv[3:]:
        compare(sys.argv[1], sys.argv[2], os.fsencode(argument))
