"""Run a command, then print its seconds and peak kB as the last line of standard error.

A child's peak memory starts from its parent's, so the parent must be a small process like this.
"""

import resource
import subprocess
import sys
import time

if __name__ == "__main__":
    started_s = time.perf_counter()
    status = subprocess.call(sys.argv[1:])
    peak_kb = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    print(f"\n{time.perf_counter() - started_s} {peak_kb}", file=sys.stderr)
    sys.exit(status)
