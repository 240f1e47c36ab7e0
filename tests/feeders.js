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
