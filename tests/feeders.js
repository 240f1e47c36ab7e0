// Feeders of any size, as MATPOWER text.

/** `parent` gives the bus that feeds each bus from 2 on. */
export function matpower(count, parent) {
  const numbers = Array.from({ length: count - 1 }, (_, index) => index + 2);
  const load = (bus) => ((1 + ((bus * 7) % 10)) * 0.5) / count;
  const impedance = (bus) => ((1 + ((bus * 3) % 7)) * 0.005) / count;
  return [
    "function mpc = generated",
    "mpc.version = '2';",
    "mpc.baseMVA = 1;",
    "mpc.bus = [ 1 3 0 0 0 0 1 1 0 11 1 1.1 0.9;",
    ...numbers.map((bus) => `${bus} 1 ${load(bus)} ${load(bus) / 2} 0 0 1 1 0 11 1 1.1 0.9;`),
    "];",
    "mpc.gen = [ 1 0 0 10 -10 1 1 1 10 0 ];",
    "mpc.branch = [",
    ...numbers.map(
      (bus) => `${parent(bus)} ${bus} ${impedance(bus)} ${impedance(bus)} 0 0 0 0 0 0 1 -360 360;`,
    ),
    "];",
  ].join("\n");
}

export const chain = (count) => matpower(count, (bus) => bus - 1);
export const branching = (count) =>
  matpower(count, (bus) => (bus % 5 === 0 ? Math.ceil(bus / 3) : bus - 1));

/**
 * As OpenDSS text: a substation, a three-phase trunk `t1`, `t2`, … of this many buses, and from each
 * a single-phase lateral `lN` and a transformer to a secondary `sN` with a house `hN`.
 */
export function estate(count) {
  const sections = Array.from({ length: count }, (_, index) => {
    const [n, phase] = [index + 1, (index % 3) + 1];
    const kw = (share) => (share * (600 + ((n * 7) % 5) * 250)) / count;
    return [
      `New Line.t${n} bus1=t${n - 1} bus2=t${n} linecode=main length=${12 / count} units=km`,
      `New Line.l${n} phases=1 bus1=t${n}.${phase} bus2=l${n}.${phase} linecode=spur length=1 units=km`,
      `New Load.l${n} bus1=l${n}.${phase} phases=1 kv=6.351 kw=${kw(1)} pf=0.95`,
      `New Transformer.s${n} buses=[t${n} s${n}] conns=[delta wye] kvs=[11 0.4] kvas=[630 630] xhl=4`,
      `New Line.h${n} bus1=s${n} bus2=h${n} linecode=main length=0.05 units=km`,
      `New Load.h${n} bus1=h${n} kv=0.4 kw=${kw(1)} pf=0.92`,
    ];
  });
  return [
    "New Circuit.estate basekv=110 bus1=grid mvasc3=2000 mvasc1=2100",
    "New Transformer.sub buses=[grid t0] conns=[delta wye] kvs=[110 11] kvas=[20000 20000] xhl=10",
    "New LineCode.main nphases=3 r1=0.3 x1=0.35 r0=0.6 x0=1.2 units=km",
    "New LineCode.spur nphases=1 rmatrix=[0.9] xmatrix=[0.7] units=km",
    ...sections.flat(),
    "Set VoltageBases=[110 11 0.4]",
    "CalcVoltageBases",
  ].join("\n");
}
