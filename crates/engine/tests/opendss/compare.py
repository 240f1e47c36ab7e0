"""Compares pmuplan's voltages with OpenDSS's on generated feeders. Needs opendssdirect.py.

It fails if any differ by over 1e-4 p.u. without a warning that names a known cause.
"""

import argparse
import cmath
import itertools
import json
import math
import statistics
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from pathlib import Path

import opendssdirect  # type: ignore[import-untyped]
from generate import generate
from record import run, voltages

TOLERANCE_PU = 1e-4

# Parts of the warnings that say where pmuplan departs from OpenDSS. No other excuses a difference.
CAUSES = [
    "does not settle",
    "its limits on kvar differ",
    "has no kvar available",
    "starts exactly at an inverter's limit",
    "its available power is whatever it delivers",
    "OpenDSS carries on from an earlier solution",
]

Nodes = dict[str, complex]


def reference(script: Path) -> Nodes | None:
    """None if OpenDSS finds no solution, or its controls never settle."""
    try:
        return voltages(run(script))
    except (opendssdirect.DSSException, RuntimeError):
        return None


def isolated_reference(script: Path) -> Nodes | None:
    """In a process of its own, since some scripts crash OpenDSS."""
    try:
        with ProcessPoolExecutor(max_workers=1) as pool:
            return pool.submit(reference, script).result()
    except BrokenProcessPool:
        return None


def flow(pmuplan: Path, script: Path, hour: float | None) -> tuple[Nodes, list[str]]:
    """The voltages and the warnings; a refusal gives no voltages, and its message."""
    command = [str(pmuplan), "flow", str(script), "--json"]
    command += [] if hour is None else ["--hour", str(hour)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
    if done.returncode != 0:
        return {}, [done.stderr.strip()]
    answer = json.loads(done.stdout)
    polar = answer["nodes"].items()
    nodes = {name: cmath.rect(pu, math.radians(degrees)) for name, (pu, degrees) in polar}
    return nodes, answer["warnings"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pmuplan", type=Path, help="the command line's program")
    parser.add_argument("--count", type=int, default=500, help="feeders that OpenDSS solves")
    parser.add_argument("--seed", type=int, default=0, help="that of the first feeder")
    options = parser.parse_args()

    agreeing: list[float] = []
    excused: Counter[str] = Counter()
    compared = failed = unsolved = warned = 0
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder) / "master.dss"
        for seed in itertools.count(options.seed):
            if compared == options.count:
                break
            case = generate(seed)
            script.write_text(case.script, encoding="utf-8")
            theirs = isolated_reference(script)
            ours, warnings = flow(options.pmuplan, script, case.hour)
            if theirs is None:
                unsolved += 1
                if not ours or "left where" in " ".join(warnings):
                    print(f"seed {seed}: neither program settles", *warnings, sep="\n  ")
                continue
            compared += 1
            error_pu = max(abs(ours.get(name, math.inf) - theirs[name]) for name in theirs)
            cause = next((cause for cause in CAUSES if cause in " ".join(warnings)), None)
            if error_pu <= TOLERANCE_PU:
                warned += cause is not None
                agreeing.append(error_pu)
            elif cause and ours:
                excused[cause] += 1
                print(f"seed {seed}: off by {error_pu:.1e} p.u., with the warning '{cause}'")
            else:
                failed += 1
                print(f"seed {seed}: FAILED, off by {error_pu:.1e} p.u.", *warnings, sep="\n  ")

    print(f"{compared} feeders compared; OpenDSS could not solve {unsolved} more")
    if agreeing:
        middle, worst = statistics.median(agreeing), max(agreeing)
        print(f"{len(agreeing)} agree: by a median of {middle:.1e} p.u., at worst {worst:.1e}")
        print(f"{warned} of those have a warning of a difference all the same")
    for cause, count in excused.most_common():
        print(f"{count} differ, with the warning '{cause}'")
    print(f"{failed} differ with no such warning")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
