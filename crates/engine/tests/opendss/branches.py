"""Compares ratings, and the voltages with each tie closed, with OpenDSSDirect and pandapower.

usage: python branches.py PMUPLAN FILE...    Each file is an OpenDSS master or a pandapower network.
"""

import cmath
import json
import math
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandapower  # type: ignore[import-untyped]
from record import run, voltages

# By a branch's name: the amperes at its first end. By a tie's name: the voltages once it is closed.
Reference = tuple[dict[str, float], Callable[[str], dict[str, complex]]]
LIMITS = "set tolerance=1e-10 maxiterations=5000 maxcontroliter=1000"


def of_opendss(master: Path) -> Reference:
    dss, amperes = run(master, LIMITS, "solve"), {}
    for name in dss.Circuit.AllElementNames():
        dss.Circuit.SetActiveElement(name)
        if name.startswith(("Line.", "Transformer.")):
            amperes[name.lower()] = dss.CktElement.NormalAmps()

    def closed(tie: str) -> dict[str, complex]:
        commands = f"enable {tie}", f"close {tie} 1", f"close {tie} 2"
        return voltages(run(master, *commands, LIMITS, "solve"))

    return amperes, closed


def of_pandapower(file: Path) -> Reference:
    net = pandapower.from_json(file)
    pandapower.runpp(net, numba=False)
    lines, trafos = net.res_line, net.res_trafo
    amperes = {f"line {at}": 1e5 * row.i_ka / row.loading_percent for at, row in lines.iterrows()}
    for at, row in trafos.iterrows():
        rated = net.trafo.loc[at]
        worst_ka = max(row.i_hv_ka, row.i_lv_ka * rated.vn_lv_kv / rated.vn_hv_kv)
        amperes[f"trafo {at}"] = 1e5 * worst_ka / row.loading_percent

    def closed(tie: str) -> dict[str, complex]:
        own, (kind, at) = pandapower.from_json(file), tie.split()[:2]
        if kind == "switch":
            own.switch.loc[int(at), "closed"] = True
        else:
            own[kind].loc[int(at), "in_service"] = True
            is_its = (own.switch.et == kind[0]) & (own.switch.element == int(at))
            own.switch.loc[is_its, "closed"] = True
        pandapower.runpp(own, numba=False, calculate_voltage_angles=True, init="dc")
        solved = own.res_bus.dropna().iterrows()
        return {str(at): cmath.rect(row.vm_pu, math.radians(row.va_degree)) for at, row in solved}

    return amperes, closed


def flow(binary: str, file: Path, *flags: str) -> Any:
    command = [binary, "flow", str(file), "--json", *flags]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def compare(binary: str, file: Path) -> bool:
    amperes, closed = of_pandapower(file) if file.suffix == ".json" else of_opendss(file)
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder) / "scenario.json"
        flow(binary, file, "--save", str(saved))
        feeder = json.loads(saved.read_text(encoding="utf-8"))["scenario"]["feeder"]
    ratios = []
    for branch in feeder["branches"]:
        end, name = branch["terminals"][0], " ".join(branch.get("name", "").lower().split()[:2])
        if "rating" in end and math.isfinite(amperes.get(name, math.nan)):
            (mva,) = end["rating"].values()
            ratios.append(
                1e3 * mva / math.sqrt(3) / feeder["buses"][end["bus"]]["kv"] / amperes[name]
            )
    differences = []
    for branch in (tie["branch"] for tie in feeder.get("ties", [])):
        ends = "/".join(feeder["buses"][end["bus"]]["name"] for end in branch["terminals"])
        ours, theirs = flow(binary, file, "--close", ends)["nodes"], closed(branch["name"])
        polar = {node: cmath.rect(pu, math.radians(angle)) for node, (pu, angle) in ours.items()}
        differences.append(max(abs(polar[node] - theirs[node]) for node in polar.keys() & theirs))
    off = [max((abs(ratio - 1) for ratio in ratios), default=0.0), max(differences, default=0.0)]
    print(
        f"{file}: {len(ratios)} of {len(feeder['branches'])} branches rated, within {off[0]:.1e}; "
        f"{len(differences)} ties, within {off[1]:.1e} p.u."
    )
    return off[0] < 1e-6 and off[1] < 1e-4


if __name__ == "__main__":
    verdicts = [compare(sys.argv[1], Path(name).resolve()) for name in sys.argv[2:]]
    sys.exit(not all(verdicts))
