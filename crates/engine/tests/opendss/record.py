"""Writes OpenDSS's voltages beside each case: `python record.py [CASE...]`, with opendssdirect."""

import cmath
import json
import math
import sys
from pathlib import Path
from typing import Any

import opendssdirect  # type: ignore[import-untyped]

CASES = Path(__file__).resolve().parent / "cases"


def run(master: Path, *commands: str) -> Any:
    """OpenDSS, after the script and the commands."""
    dss = opendssdirect.NewContext()
    dss.Basic.AllowEditor(False)
    dss.Basic.AllowChangeDir(False)
    for command in (f'compile "{master}"', *commands):
        dss.Text.Command(command)
    if not dss.Solution.Converged():
        raise RuntimeError(f"{master} does not converge")
    return dss


def voltages(dss: Any) -> dict[str, complex]:
    """In per unit, at each live node."""
    nodes = {}
    volts = dss.Circuit.AllBusVolts()
    for at, name in enumerate(dss.Circuit.AllNodeNames()):
        dss.Circuit.SetActiveBus(name)
        voltage = complex(*volts[2 * at : 2 * at + 2]) / (1e3 * dss.Bus.kVBase() or 1)
        if abs(voltage) > 1e-7:
            nodes[name] = voltage
    return nodes


def solve(master: Path) -> dict[str, list[float]]:
    """The size in per unit and the angle in degrees at each live node."""
    commands = ["set tolerance=1e-10 maxiterations=5000 maxcontroliter=1000"]
    if (conditions := master.with_name("conditions.json")).exists():
        # OpenDSS takes one step before it solves.
        hour = json.loads(conditions.read_text(encoding="utf-8"))["hour"]
        commands.append(f"set number=1 stepsize=1h hour={hour - 1}")
    dss = run(master, *commands, "solve")
    return {
        name: [round(abs(voltage), 8), round(math.degrees(cmath.phase(voltage)), 6)]
        for name, voltage in voltages(dss).items()
    }


if __name__ == "__main__":
    for case in [CASES / name for name in sys.argv[1:]] or sorted(CASES.iterdir()):
        nodes = solve(case / "master.dss").items()
        rows = ",\n".join(f"{json.dumps(name)}: {pair}" for name, pair in nodes)
        (case / "expected.json").write_text(f"{{\n{rows}\n}}\n", encoding="utf-8")
