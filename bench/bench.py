"""Times whole processes and prints Markdown tables. `scripts/bench` builds all and runs this.

usage: bench.py PMUPLAN REFERENCE_FOLDER [PART...]

The parts in BESIDE_RELEASE need the last release's program, named by PMUPLAN_RELEASE.
"""

import json
import os
import re
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

BINARY, REFERENCE = sys.argv[1], Path(sys.argv[2])
RELEASE = os.environ.get("PMUPLAN_RELEASE", "")
MATPOWER, OPENDSS = REFERENCE / "feeders/matpower", REFERENCE / "feeders/opendss"
SWEDISH = MATPOWER / "case533mt_hi.m"
UTILITY = [
    OPENDSS / "epri_ckt7/Master_ckt7.dss",
    OPENDSS / "epri_ckt5/Master_ckt5.dss",
    OPENDSS / "ieee8500/Master-unbal.dss",
]
LARGE = [*((feeder, 10) for feeder in UTILITY), (OPENDSS / "european_lv/Master.dss", 25)]
BESIDE_RELEASE = ("against_release", "utility", "planner", "meshes")
STUDY_33 = ["--noise", "absolute", "--zib", "15,31", "--scada", "17,20,33"]
RUNS = 9
TREE_PROTOTYPE = """
import sys, model, tree
study = model.Model(model.read_matpower(sys.argv[1]), noise=sys.argv[2])
assert tree.solve(study, 30)[2]
"""

Row = list[str]
# A built-in feeder's name or a file, and the flags of `place`.
Case = tuple[str | Path, str]

SCRATCH = tempfile.TemporaryDirectory()
TIED = Path(SCRATCH.name, "case533mt_hi, five ties closed.m")
if SWEDISH.exists():
    closing = b"\nopen = find(mpc.branch(:, 11) == 0);\nmpc.branch(open(1:5), 11) = 1;\n"
    TIED.write_bytes(SWEDISH.read_bytes() + closing)

# A case added here is timed by both `proofs` and `against_release`.
PROOFS: list[Case] = [
    ("paper-123", "--pmus 30"),
    (SWEDISH, "--pmus 100 --noise absolute"),
    (SWEDISH, "--pmus 100"),
    (SWEDISH, "--target 0.001"),
    (SWEDISH, "--pmus 20 --survive-loss"),
    (TIED, "--pmus 30"),
    (MATPOWER / "case1197.m", "--pmus 30"),
    ("ieee123", "--pmus 10"),
    (OPENDSS / "european_lv", "--pmus 5"),
]
# Those of `against_prototypes` and `scaling`, which `against_release` times too.
OTHER_PROOFS: list[Case] = [
    *(
        (MATPOWER / "case33bw.m", f"{' '.join(STUDY_33)} --pmus {units} --method {method}")
        for units in (5, 8)
        for method in ("benders", "auto")
    ),
    (SWEDISH, "--pmus 30 --noise absolute"),
    (SWEDISH, "--pmus 30"),
    ("synthetic-10000", "--pmus 30"),
]


@dataclass
class Run:
    seconds: float
    megabytes: float
    output: str


def run(command: Iterable[object], **environment: str) -> Run:
    started = time.perf_counter()
    with subprocess.Popen(
        [str(word) for word in command],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | environment,
        text=True,
    ) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {process.args!r}")
    return Run(time.perf_counter() - started, usage.ru_maxrss / 1024, output)


def median(runs: list[Run]) -> Run:
    return sorted(runs, key=lambda one: one.seconds)[len(runs) // 2]


def ours(*arguments: object, runs: int = RUNS, **environment: str) -> Run:
    return median([run([BINARY, *arguments, "--json"], **environment) for _ in range(runs)])


def proof(*arguments: object, **environment: str) -> Run:
    done = ours("place", *arguments, runs=RUNS, **environment)
    assert json.loads(done.output)["status"] == "optimal", arguments
    return done


def prototype(*arguments: object) -> Run:
    return run(
        [sys.executable, "-B", *arguments],
        PYTHONPATH=str(REFERENCE / "prototype"),
        NUMBA_CACHE_DIR=str(Path(tempfile.gettempdir(), "pmuplan-numba")),
    )


def duration(seconds: float) -> str:
    return f"{seconds * 1e3:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def against_prototypes() -> Iterator[Row]:
    yield ["Case", "Method", "Time", "Python", "Its time", "Ratio"]

    def row(case: str, method: str, done: Run, name: str, rival: Run) -> Row:
        ratio = f"{rival.seconds / done.seconds:,.0f}"
        return [case, method, duration(done.seconds), name, duration(rival.seconds), ratio]

    for units in (5, 8):
        rival = prototype(REFERENCE / "prototype/baseline.py", 600, units)
        for method in ("benders", "auto"):
            done = proof(MATPOWER / "case33bw.m", *STUDY_33, "--pmus", units, "--method", method)
            yield row(f"33-bus study, K = {units}", method, done, "Benders on SCIP", rival)
    # Its first run compiles its kernels, which is not held against it.
    prototype("-c", TREE_PROTOTYPE, MATPOWER / "case69.m", "absolute")
    for noise in ("absolute", "relative"):
        rival = prototype("-c", TREE_PROTOTYPE, SWEDISH, noise)
        done = proof(SWEDISH, "--noise", noise, "--pmus", 30)
        yield row(f"533 buses, {noise}, K = 30", "auto", done, "tree search", rival)


def proofs() -> Iterator[Row]:
    yield ["Feeder", "Question", "Two cores", "One core", "Memory"]
    for feeder, question in PROOFS:
        both = proof(feeder, *question.split())
        one = proof(feeder, *question.split(), RAYON_NUM_THREADS="1")
        times = [duration(both.seconds), duration(one.seconds)]
        yield [Path(feeder).stem, f"`{question}`", *times, f"{both.megabytes:.0f} MB"]


def in_turn(*arguments: object, runs: int = RUNS, **environment: str) -> tuple[Run, Run]:
    """The median run of one proof by the release and by today's program."""
    done: dict[str, list[Run]] = {RELEASE: [], BINARY: []}
    objectives = []
    for turn in range(runs):
        # Each goes first every other time, so that a drifting load favours neither.
        for binary in (RELEASE, BINARY) if turn % 2 else (BINARY, RELEASE):
            done[binary].append(run([binary, "place", *arguments, "--json"], **environment))
            outcome = json.loads(done[binary][-1].output)
            assert outcome["status"] == "optimal", (binary, arguments)
            objectives.append(outcome["objective"])
    assert max(objectives) <= min(objectives) * (1 + 2e-4), f"the optima differ: {arguments}"
    return median(done[RELEASE]), median(done[BINARY])


def against_release() -> Iterator[Row]:
    yield ["Feeder", "Question", "Release", "Now", "Ratio", "Ratio on one core"]
    for feeder, question in PROOFS + OTHER_PROOFS:
        case = [Path(feeder).stem, f"`{question}`"]
        if isinstance(feeder, Path) and not feeder.exists():
            yield [*case, "skipped: no such feeder", "", "", ""]
            continue
        # A run of a few milliseconds varies far more than the difference that is looked for.
        runs = 301 if case[0] == "case33bw" else RUNS
        then, now = in_turn(feeder, *question.split(), runs=runs)
        then_one, now_one = in_turn(feeder, *question.split(), runs=runs, RAYON_NUM_THREADS="1")
        ratios = [f"{now.seconds / then.seconds:.2f}", f"{now_one.seconds / then_one.seconds:.2f}"]
        yield [*case, duration(then.seconds), duration(now.seconds), *ratios]


def utility() -> Iterator[Row]:
    yield ["Feeder", "Units", "Release", "Now", "Times faster", "Memory then", "Memory now"]
    gains = []
    for feeder, units in LARGE:
        # The release takes over ten seconds for the last two.
        then, now = in_turn(feeder, "--pmus", units, runs=RUNS if feeder in UTILITY[:2] else 3)
        gains.append(then.seconds / now.seconds)
        times = [duration(then.seconds), duration(now.seconds), f"{gains[-1]:.1f}"]
        memory = [f"{done.megabytes:.0f} MB" for done in (then, now)]
        yield [feeder.parent.name, str(units), *times, *memory]
    yield ["Geometric mean", "", "", "", f"{statistics.geometric_mean(gains):.1f}", "", ""]


def planner() -> Iterator[Row]:
    yield ["Feeder", "Units", "Proof", "`evaluate`", "Ratio", "Memory", "Error at the worst bus"]
    for feeder in UTILITY:
        alone = median([run([RELEASE, "evaluate", feeder, "--json"]) for _ in range(3)])
        for units in (5, 10):
            done = ours("place", feeder, "--preset", "planner", "--pmus", units, runs=3)
            outcome = json.loads(done.output)
            assert outcome["status"] == "optimal", (feeder, units)
            times = [duration(done.seconds), duration(alone.seconds)]
            rest = [f"{done.megabytes:.0f} MB", f"{100 * outcome['worst_error']:.4f} %"]
            ratio = f"{done.seconds / alone.seconds:.1f}"
            yield [feeder.parent.name, str(units), *times, ratio, *rest]


def meshes() -> Iterator[Row]:
    yield ["Network", "Units", "Release", "`benders`", "`auto`"]

    def result(binary: str, *arguments: object) -> str:
        done = run([binary, "place", *arguments, "--time-limit", 10, "--json"])
        outcome = json.loads(done.output)
        if outcome["status"] == "optimal":
            return f"proven in {duration(done.seconds)}"
        return f"gap {100 * (outcome['bound'] / outcome['objective'] - 1):.0f} %"

    for name, units in [("case57", 10), ("case57", 20), ("case118", 20)]:
        case = [MATPOWER / f"{name}.m", "--pmus", units]
        now = [result(BINARY, *case, "--method", method) for method in ("benders", "auto")]
        yield [name, str(units), result(RELEASE, *case), *now]


def observability() -> Iterator[Row]:
    yield ["Question", "Units", "Whole process", "The prototype's solve", "Ratio"]
    case = MATPOWER / "case2383wp.m"
    for flags in ([], ["--zero-injection"], ["--survive-loss"]):
        done = ours("observe", case, *flags)
        found = json.loads(done.output)
        # It prints its count, and its time without starting Python or reading the file.
        rivals = [prototype(REFERENCE / "prototype/observe.py", case, *flags) for _ in range(3)]
        counts, times = zip(*(rival.output.split() for rival in rivals), strict=True)
        assert found["status"] == "optimal" and set(counts) == {str(len(found["units"]))}, flags
        solve = statistics.median(map(float, times))
        figures = [duration(done.seconds), duration(solve), f"{solve / done.seconds:.1f}"]
        yield [f"`{flags[0]}`" if flags else "Plain", f"{len(found['units']):,}", *figures]


def scaling() -> Iterator[Row]:
    yield ["Command", "Time", "Memory", "Result"]
    small, large = (ours("evaluate", f"synthetic-{n}", "--at", "5,77") for n in (1000, 10000))
    ratios = f"× {large.seconds / small.seconds:.1f} time, × {large.megabytes / small.megabytes:.1f} memory"
    placed = ours("place", "synthetic-10000", "--pmus", 30, runs=1)
    outcome = json.loads(placed.output)
    gap = f"{outcome['status']}, gap {100 * (outcome['bound'] / outcome['objective'] - 1):.2f} %"
    for command, done, result in [
        ("evaluate synthetic-1000", small, ""),
        ("evaluate synthetic-10000", large, ratios),
        ("place synthetic-10000 --pmus 30", placed, gap),
    ]:
        yield [f"`{command}`", duration(done.seconds), f"{done.megabytes:.0f} MB", result]


def stopping() -> Iterator[Row]:
    yield ["Feeder", "Method", "Past a 2 s limit", "After Ctrl-C"]
    slow = ["benders", "benders-classic", "cutting-plane", "branch-and-bound"]
    cases = [("synthetic-446", method) for method in slow]
    for feeder, method in cases + [("synthetic-10000", method) for method in ("tree", "benders")]:
        units = "300" if method == "tree" else "30"
        arguments = ["place", feeder, "--pmus", units, "--method", method]
        late = ours(*arguments, "--time-limit", 2, runs=3).seconds - 2
        assert late > 0, f"it ended before the limit: {arguments}"
        delays = []
        for _ in range(3):
            quiet = subprocess.DEVNULL
            with subprocess.Popen([BINARY, *arguments], stdout=quiet, stderr=quiet) as process:
                time.sleep(1.5)
                interrupted = time.perf_counter()
                process.send_signal(signal.SIGINT)
                assert process.wait() == 0
                delays.append(time.perf_counter() - interrupted)
        yield [feeder, method, duration(late), duration(statistics.median(delays))]


def in_page(*arguments: object) -> list[float]:
    """The median seconds of each thing that tests/speed.js times."""
    page = run(["node", Path(__file__).parent.parent / "tests/speed.js", *arguments])
    assert "Search (optimal)" in page.output, arguments
    return [float(ms) / 1e3 for ms in re.findall(r"median ([\d.]+) ms", page.output)]


def browser() -> Iterator[Row]:
    yield ["Case", "Search in Chromium", "Native, one core", "Ratio", "Click to new colours"]
    for feeder, noise in [
        (SWEDISH, "absolute"),
        (SWEDISH, "relative"),
        (MATPOWER / "case1197.m", "relative"),
    ]:
        search, click = in_page(feeder, 30, noise)
        native = proof(feeder, "--noise", noise, "--pmus", 30, RAYON_NUM_THREADS="1").seconds
        times = [duration(search), duration(native), f"{search / native:.2f}", duration(click)]
        yield [f"{feeder.stem}, {noise}, K = 30", *times]


def browser_utility() -> Iterator[Row]:
    searches = ["Search in Chromium", "Native, one core", "Ratio"]
    yield ["Feeder", "Question", *searches, "Feeder shown", "First placement", "Ratio"]
    cases = [(feeder, units, "relative") for feeder, units in LARGE]
    for feeder, units, question in cases + [(feeder, 10, "planner") for feeder in UTILITY]:
        flags = ["--preset", "planner"] if question == "planner" else []
        parts = ["--runs", 3, "--parts", "search,opening"]
        search, _, _, shown, placed = in_page(feeder.parent, units, question, *parts)
        native = ours("place", feeder, *flags, "--pmus", units, runs=3, RAYON_NUM_THREADS="1")
        searches = [duration(search), duration(native.seconds), f"{search / native.seconds:.2f}"]
        opening = [duration(shown), duration(placed), f"{placed / shown:.2f}"]
        name = "planner's" if flags else "paper's"
        yield [feeder.parent.name, f"{name}, {units} units", *searches, *opening]


PARTS: dict[str, Callable[[], Iterator[Row]]] = {
    part.__name__: part
    for part in (
        against_prototypes,
        proofs,
        against_release,
        utility,
        planner,
        meshes,
        observability,
        scaling,
        stopping,
        browser,
        browser_utility,
    )
}

for name in sys.argv[3:] or PARTS:
    print(f"\n## {name}\n")
    if name in BESIDE_RELEASE and not RELEASE:
        print("Skipped: it needs a build of the last release, and so the repository's history.")
        continue
    if name not in ("against_release", "scaling", "stopping") and not SWEDISH.exists():
        print(f"Skipped: it needs the feeders and prototypes in {REFERENCE}.")
        continue
    for number, cells in enumerate(PARTS[name]()):
        print("|", " | ".join(cells), "|", flush=True)
        if number == 0:
            print("| --- " * len(cells) + "|")
