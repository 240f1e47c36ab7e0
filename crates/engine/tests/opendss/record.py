"""Writes OpenDSS's voltages beside each case: `python record.py [CASE...]`, with opendssdirect."""

import cmath
import json
import math
import sys
from pathlib import Path

import opendssdirect  # type: ignore[import-untyped]

CASES = Path(__file__).resolve().parent / "cases"


def solve(master: Path) -> dict[str, list[float]]:
    """The size in per unit and the angle in degrees at each live node."""
    dss = opendssdirect.NewContext()
    dss.Basic.AllowEditor(False)
    dss.Basic.AllowChangeDir(False)
    dss.Text.Command(f'compile "{master}"')
    dss.Text.Command("set tolerance=1e-10 maxiterations=5000 maxcontroliter=100")
    dss.Text.Command("solve")
    if not dss.Solution.Converged():
        raise RuntimeError(f"{master} does not converge")
    nodes = {}
    volts = dss.Circuit.AllBusVolts()
    for at, name in enumerate(dss.Circuit.AllNodeNames()):
        dss.Circuit.SetActiveBus(name)
        voltage = complex(*volts[2 * at : 2 * at + 2]) / (1e3 * dss.Bus.kVBase() or 1)
        if abs(voltage) > 1e-7:
            degrees = math.degrees(cmath.phase(voltage))
            nodes[name] = [round(abs(voltage), 8), round(degrees, 6)]
    return nodes


if __name__ == "__main__":
    for case in [CASES / name for name in sys.argv[1:]] or sorted(CASES.iterdir()):
        nodes = solve(case / "master.dss").items()
        rows = ",\n".join(f"{json.dumps(name)}: {pair}" for name, pair in nodes)
        (case / "expected.json").write_text(f"{{\n{rows}\n}}\n", encoding="utf-8")
