"""Random OpenDSS feeders with inverters, switches and autotransformers: `generate.py SEED`."""

import math
import random
import sys
from dataclasses import dataclass

KV = 12.47
TIGHT = "voltagechangetolerance=1e-8 varchangetolerance=1e-7 activepchangetolerance=1e-7"


@dataclass
class Case:
    script: str
    hour: float | None


class Writer:
    """Each method adds one part of the script."""

    def __init__(self, seed: int) -> None:
        self.rng = random.Random(seed)
        self.lines: list[str] = []
        self.trunk = ["b0"]
        self.laterals: list[str] = []
        self.inverters: dict[str, float] = {}
        self.mode = self.rng.choice(["", "", "", "daily", "yearly"])

    def number(self, least: float, most: float) -> float:
        return round(self.rng.uniform(least, most), 4)

    def pick(self, *choices: str) -> str:
        return self.rng.choice(choices)

    def sometimes(self, chance: float, text: str) -> str:
        return text if self.rng.random() < chance else ""

    def add(self, *words: str) -> None:
        self.lines.append(" ".join(word for word in words if word))

    def series(self, count: int, least: float, most: float) -> str:
        return f"[{' '.join(str(self.number(least, most)) for _ in range(count))}]"

    def shape(self, least: float, most: float, extra: str = "") -> str:
        """A property that names a new shape, or nothing."""
        if not self.mode or self.rng.random() < 0.25:
            return ""
        name, count = f"s{len(self.lines)}", self.rng.choice([4, 6, 24])
        hours = " ".join(map(str, [0, *sorted(self.rng.sample(range(1, 24), count - 2)), 24]))
        times = self.pick(f"interval={24 / count}", "minterval=45", f"interval=0 hour=[{hours}]")
        reactive = self.sometimes(0.25, f"qmult={self.series(count, least / 2, most / 2)}")
        values = f"mult={self.series(count, least, most)}"
        self.add(f"New LoadShape.{name} npts={count}", times, values, reactive, extra)
        return f"{self.pick('daily', self.mode)}={name}"

    def substation(self) -> None:
        self.add(f"New Circuit.c basekv=34.5 pu={self.number(0.99, 1.05)} bus1=hv mvasc3=500")
        self.add("~ mvasc1=450", self.shape(0.99, 1.04) if self.rng.random() < 0.3 else "")
        self.add("New LineCode.three r1=0.3 x1=0.42 r0=0.6 x0=1.3 c1=9 c0=4 units=km")
        self.add("New LineCode.one nphases=1 rmatrix=[0.7] xmatrix=[0.6] cmatrix=[6] units=km")
        taps, reactance = f"taps=[1 {self.number(0.98, 1.03)}]", self.number(3, 8)
        kind = self.pick("auto", "auto", "tertiary", "strapped")
        if kind == "auto":
            self.add(f"New AutoTrans.sub buses=[hv b0] conns=[s w] kvs=[34.5 {KV}]")
            self.add(f"~ kvas=[12000 12000] xhx={reactance} %loadloss=0.5", taps)
        elif kind == "tertiary":
            self.add("New AutoTrans.sub windings=3 buses=[hv b0 third] conns=[s w d]")
            self.add(f"~ kvs=[34.5 {KV} 4.16] kvas=[12000 12000 4000] xhx={reactance}")
            self.add("~ xht=14 xxt=9 %imag=0.3 %noloadloss=0.1")
            self.add("New Capacitor.third bus1=third kv=4.16 kvar=90")
        else:
            kvs = f"kvs=[{(34.5 - KV) / math.sqrt(3):.5f} {KV / math.sqrt(3):.5f}]"
            for phase in (1, 2, 3):
                buses = f"buses=[hv.{phase}.{phase + 3} b0.{phase}.0]"
                self.add(f"New Transformer.a{phase} phases=1", buses, kvs, "kvas=[2600 2600]")
            self.add("New Line.strap bus1=hv.4.5.6 bus2=b0 switch=yes")
        if kind == "auto" and self.rng.random() < 0.3:
            self.add(f"New RegControl.sub transformer=sub winding=2 vreg={self.number(119, 125)}")

    def network(self) -> None:
        for at in range(1, self.rng.randint(4, 10)):
            near = self.rng.choice(self.trunk[-3:])
            if at == 2 and self.rng.random() < 0.3:
                self.add(f"New Transformer.reg buses=[{near} reg] kvs=[{KV} {KV}] xhl=0.1")
                self.add("~ kvas=[8000 8000] %loadloss=0.01")
                self.add(
                    f"New RegControl.reg transformer=reg winding=2 vreg={self.number(118, 124)}"
                )
                near = "reg"
            self.add(f"New Line.l{at} {near} b{at} three length={self.number(0.5, 3)} units=km")
            self.trunk.append(f"b{at}")
        for at in range(self.rng.randint(0, 3)):
            phase, near = self.rng.randint(1, 3), self.rng.choice(self.trunk)
            self.add(f"New Line.t{at} {near}.{phase} t{at}.{phase} one length=1 units=km")
            self.laterals.append(f"t{at}.{phase}")
        if self.rng.random() < 0.25:
            self.add(f"New Capacitor.bank bus1={self.trunk[-1]} kv={KV} kvar=300")
            settings = self.pick("type=voltage on=118 off=126", "type=kvar on=150 off=-250")
            self.add("New CapControl.bank element=Line.l1 capacitor=bank", settings)

    def switches(self) -> None:
        self.add(f"New Line.tie b0 {self.trunk[-1]} three length=4 units=km")
        if self.rng.random() < 0.3:
            states = " ".join(self.pick("open", "closed") for _ in range(3))
            self.add(f"New Fuse.tie Line.tie 1 ratedcurrent=900 state=[{states}]")
            return
        if self.rng.random() < 0.2:
            kind = self.pick("Recloser", "Relay")
            self.add(f"New {kind}.tie Line.tie 1 phasetrip=2000 groundtrip=2000")
            self.add(f"~ {self.pick('state', 'normal', 'action')}={self.pick('open', 'close')}")
            return
        orders = self.rng.sample(["action", "state", "normal"], self.rng.randint(1, 2))
        self.add(
            "New SwtControl.tie switchedobj=Line.tie",
            self.sometimes(0.3, "switchedterm=2"),
            *(f"{order}={self.pick('open', 'open', 'close')}" for order in orders),
            self.sometimes(0.3, f"delay={self.pick('0', '5', '60')}"),
            self.sometimes(0.15, "lock=yes"),
            self.sometimes(0.15, "enabled=no"),
        )

    def place(self) -> tuple[str, float]:
        """Where to connect, and the share of a three-phase size that suits it."""
        if self.laterals and self.rng.random() < 0.3:
            return f"bus1={self.rng.choice(self.laterals)} phases=1 kv=7.2", 0.2
        delta = self.sometimes(0.2, " conn=delta")
        return f"bus1={self.rng.choice(self.trunk[1:])} kv={KV}{delta}", 1.0

    def loads(self) -> None:
        for at in range(self.rng.randint(3, 8)):
            place, size = self.place()
            kw = size * self.number(100, 700)
            extra = self.pick("", "", "", "action=normalize", "useactual=yes")
            shape = self.shape(0.3 * kw, kw, extra) if extra else self.shape(0.3, 1.3)
            self.add(
                f"New Load.d{at} {place} kw={kw:.2f}",
                self.pick(f"pf={self.number(0.88, 0.99)}", f"kvar={0.3 * kw:.2f}"),
                self.sometimes(0.3, f"model={self.pick('2', '5', '8')}"),
                "zipv=[0.2 0.3 0.5 0.4 0.2 0.4 0]",
                self.sometimes(0.15, f"status={self.pick('fixed', 'exempt')}"),
                shape or self.sometimes(0.3, "daily=default"),
            )
        if self.rng.random() < 0.25:
            shape = self.shape(50, 400, "useactual=yes") if self.rng.random() < 0.3 else ""
            shape = shape or self.shape(0, 1)
            model = self.pick("1", "2", "4", "5", "7")
            self.add(f"New Generator.g bus1=b1 kv={KV} kw=400 pf=0.95 model={model}", shape)

    def inverter(self, kva: float) -> list[str]:
        return [
            f"kva={kva:.1f}",
            self.pick(
                "", "", f"pf={self.pick('', '-')}0.93", f"kvar={self.number(-0.5, 0.5) * kva}"
            ),
            self.sometimes(0.35, f"kvarmax={self.number(0.2, 0.6) * kva:.1f}"),
            self.sometimes(0.15, f"kvarmaxabs={self.number(0.2, 0.6) * kva:.1f}"),
            self.sometimes(0.3, "wattpriority=yes"),
            self.sometimes(0.15, "pfpriority=yes"),
            self.sometimes(0.15, "varfollowinverter=yes"),
            self.sometimes(0.15, f"%pminnovars=10 %pminkvarmax={self.number(20, 70)}"),
            self.sometimes(0.2, "effcurve=efficiency"),
        ]

    def generation(self) -> None:
        self.add("New XYCurve.efficiency npts=4 xarray=[.1 .2 .4 1] yarray=[.86 .9 .93 .97]")
        self.add("New XYCurve.heat npts=3 xarray=[0 25 100] yarray=[1.1 1 0.65]")
        self.add("New TShape.air npts=4 interval=6 temp=[12 48 35 18]")
        for at in range(self.rng.randint(1, 4)):
            place, size = self.place()
            kw = size * self.number(400, 2200)
            shape = self.shape(0, 1)
            self.add(
                f"New PVSystem.p{at} {place} pmpp={kw:.1f}",
                *self.inverter(kw * self.rng.choice([0.9, 1, 1.1, 1.1, 1.25])),
                self.sometimes(0.6, f"irradiance={self.number(0.1, 1.05)}"),
                self.sometimes(0.15, "%pmpp=80"),
                self.sometimes(0.2, "p-tcurve=heat temperature=40 tdaily=air"),
                shape,
            )
            self.inverters[f"PVSystem.p{at}"] = size
        if self.rng.random() < 0.4:
            place, size = self.place()
            kw = size * self.number(400, 1800)
            order = f"kw={self.rng.choice([-0.7, 0, 0.5, 1, 1]) * kw:.1f}"
            shape = self.shape(-1, 1)
            self.add(
                f"New Storage.s {place} kwrated={kw:.1f} kwhrated=90000 %stored=60",
                *self.inverter(kw * self.rng.choice([1, 1.2])),
                f"dispmode=follow {shape}" if shape else order,
            )
            self.inverters["Storage.s"] = size

    def curves(self) -> None:
        centre, dead, ramp = self.number(0.99, 1.02), self.number(0, 0.02), self.number(0.03, 0.08)
        knees = [0.5, centre - dead - ramp, centre - dead, centre + dead, centre + dead + ramp, 1.5]
        most, start = self.pick("0.44", "0.6", "1"), self.number(0.99, 1.04)
        for name, xs, ys in [
            ("vv", " ".join(f"{x:.4f}" for x in knees), f"{most} {most} 0 0 -{most} -{most}"),
            ("vw", f"0.5 {start} {start + ramp:.4f} 1.5", "1 1 0.2 0.2"),
            ("ch", "0.5 0.96 1.03 1.5", "0.1 0.1 1 1"),
            ("wp", "0 0.4 1 2", "-1 -1 -0.9 -0.9"),
            ("wv", "0 0.3 1 2", f"0.1 0 -{most} -{most}"),
        ]:
            self.add(f"New XYCurve.{name} npts={len(xs.split())} xarray=[{xs}] yarray=[{ys}]")

    def watching(self) -> str:
        bus, calculation = self.rng.choice(self.trunk), self.pick("avg", "max", "min")
        return self.pick(
            *[""] * 4,
            f"monvoltagecalc={self.pick(calculation, '1')}",
            f"monbus=[{bus}.1 {bus}.2 {bus}.3] monbusesvbase=[7200 7200 7200]"
            f" monvoltagecalc={calculation}",
            f"monbus=[{bus}.1.2 b1.3] monbusesvbase=[12470 7200]",
        )

    def inv_control(self, name: str, members: str) -> None:
        self.add(
            f"New InvControl.{name}",
            members,
            self.pick(
                *["mode=voltvar vvc_curve1=vv"] * 3,
                *["mode=voltwatt voltwatt_curve=vw"] * 2,
                *["combimode=vv_vw vvc_curve1=vv voltwatt_curve=vw"] * 2,
                "mode=wattpf wattpf_curve=wp",
                "mode=wattvar wattvar_curve=wv",
            ),
            self.sometimes(0.6, "refreactivepower=varmax"),
            self.sometimes(0.5, "voltwattch_curve=ch"),
            self.sometimes(
                0.5, f"voltwattyaxis={self.pick('pavailablepu', 'pctpmpppu', 'kvaratingpu')}"
            ),
            self.watching(),
            self.sometimes(0.5, f"deltaq_factor={self.number(0.15, 0.5)}"),
            self.sometimes(0.5, f"deltap_factor={self.number(0.15, 0.5)}"),
            self.sometimes(0.5, TIGHT),
        )

    def exp_control(self, name: str, members: str) -> None:
        self.add(
            f"New ExpControl.{name}",
            members,
            f"vreg={self.number(0.98, 1.03)} slope={self.number(5, 30)} vregtau=0",
            f"deltaq_factor={self.number(0.15, 0.5)}",
            self.sometimes(0.3, f"qbias={self.number(-0.3, 0.3)}"),
            self.sometimes(0.3, f"qmaxlead={self.number(0.1, 0.7)} qmaxlag=0.3"),
            self.sometimes(0.4, "preferq=yes"),
        )

    def controls(self) -> None:
        self.curves()
        # OpenDSS diverges if a control's first inverter has fewer phases than its last.
        names = sorted(self.inverters, key=lambda name: -self.inverters[name])
        cut = self.rng.randint(0, len(names))
        groups = [group for group in (names[:cut], names[cut:]) if group]
        for at, group in enumerate(groups):
            members = f"derlist=[{' '.join(group)}]" if group != list(self.inverters) else ""
            if "Storage.s" not in group and self.rng.random() < 0.25:
                self.exp_control(f"c{at}", members)
            else:
                self.inv_control(f"c{at}", members)

    def solution(self) -> float | None:
        self.add(f"Set VoltageBases=[34.5 {KV} 4.16]")
        self.add("CalcVoltageBases")
        self.add("Set Tolerance=1e-10 MaxIterations=500 MaxControlIter=1000")
        self.add(self.sometimes(0.2, f"Set LoadMult={self.number(0.5, 1.2)} GenMult=0.8"))
        self.add(self.sometimes(0.1, "Reset"))
        self.add(self.sometimes(0.05, "Set ControlMode=off"))
        if not self.mode:
            self.add("Solve")
            return None
        # OpenDSS takes one step before it solves.
        start, step_s = self.rng.randint(0, 40), self.rng.choice([900, 1800, 3600])
        self.add(f"Solve mode={self.mode} number=1 stepsize={step_s} hour={start}")
        return start + step_s / 3600


def generate(seed: int) -> Case:
    writer = Writer(seed)
    writer.substation()
    writer.network()
    writer.switches()
    writer.loads()
    writer.generation()
    writer.controls()
    hour = writer.solution()
    return Case("".join(f"{line}\n" for line in writer.lines if line), hour)


if __name__ == "__main__":
    print(generate(int(sys.argv[1])).script, end="")
