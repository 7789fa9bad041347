"""The Hilbert sweep and the whole catalogue, as whole processes, on two cores beside one."""

import json
import subprocess
import sys
import tempfile

from common import timed

SWEEP = ["sweep", "hilbert:2..14", "--method", "simplex,karmarkar", "--bits", "24,53,113,256"]


def run(words, jobs, key):
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "exactlp", *words, "--jobs", str(jobs), "--json"]
        command += ["--out", folder] if key == "rows" else []
        ran, seconds = timed(subprocess.run, command, capture_output=True, check=True)
    return [row | {"seconds": None} for row in json.loads(ran.stdout)[key]], seconds


def main():
    for words, key in ((SWEEP, "rows"), (["verify"], "claims")):
        (serial, one), (parallel, two) = (run(words, jobs, key) for jobs in (1, 2))
        print(
            f"{words[0]}: {two:.0f} s against {one:.0f} s: {one / two:.2f} times; same rows: {serial == parallel}",
            flush=True,
        )


if __name__ == "__main__":
    main()
