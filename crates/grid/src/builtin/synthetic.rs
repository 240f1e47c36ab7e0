//! Radial overhead feeders of any size, from a seed.
//!
//! A link holds only the size and the seed, so the result must be the same to the last bit
//! everywhere and always. Hence the raw generator, and no arithmetic beyond `+ - * /` and
//! square roots, which IEEE 754 fixes exactly.

use std::ops::Range;

use num_complex::Complex64;
use rand::RngCore;
use rand_pcg::Pcg32;

use crate::Feeder;
use crate::feeder::{Branch, Bus, BusRef, LoadConnection, Source};

pub(super) const MAX_BUSES: usize = 100_000;
const KV: f64 = 12.47;
/// A larger network is several circuits from one substation.
const MAX_CIRCUIT_BUSES: usize = 2500;
/// Typical steel-reinforced aluminium conductors: the most MW that each is given, and Ω/km.
const CONDUCTORS: [(f64, Complex64); 5] = [
    (0.15, Complex64::new(1.05, 0.49)),
    (0.6, Complex64::new(0.70, 0.47)),
    (1.8, Complex64::new(0.37, 0.44)),
    (4.0, Complex64::new(0.19, 0.39)),
    (f64::INFINITY, Complex64::new(0.12, 0.37)),
];
/// Loads are in proportion to standard sizes of transformer, the small ones more often.
const TRANSFORMER_KVA: [f64; 10] = [15., 25., 25., 37.5, 50., 50., 75., 100., 167., 300.];

pub(super) fn size_and_seed(name: &str) -> Option<(usize, u64)> {
    let name = name.to_ascii_lowercase();
    let figures = name.strip_prefix("synthetic-")?;
    let (size, seed) = figures.split_once('-').unwrap_or((figures, "1"));
    let size = size.parse().ok().filter(|size| (2..=MAX_BUSES).contains(size))?;
    Some((size, seed.parse().ok()?))
}

pub(super) fn generate(size: usize, seed: u64) -> Feeder {
    let mut random = Random(Pcg32::new(seed, size as u64));
    let bus = |at: usize| Bus { name: (at + 1).to_string(), kv: KV, ..Bus::default() };
    let mut feeder = Feeder {
        credit: format!("Synthetic: generated from seed {seed}. It is no real network."),
        buses: (0..size).map(bus).collect(),
        sources: vec![Source::balanced(BusRef(0), Complex64::ONE)],
        ..Feeder::default()
    };
    for circuits_left in (1..=(size - 1).div_ceil(MAX_CIRCUIT_BUSES)).rev() {
        let buses_left = size - 1 - feeder.branches.len();
        add_circuit(&mut feeder, buses_left / circuits_left, &mut random);
    }
    feeder
}

struct Random(Pcg32);

impl Random {
    fn between(&mut self, range: Range<f64>) -> f64 {
        range.start + (range.end - range.start) * (f64::from(self.0.next_u32()) / 4_294_967_296.0)
    }

    fn below(&mut self, count: usize) -> usize {
        self.0.next_u32() as usize % count
    }
}

/// Within a circuit the substation is 0, and every bus comes after its parent.
fn add_circuit(feeder: &mut Feeder, size: usize, random: &mut Random) {
    let mut parents = vec![0];
    grow(&mut parents, 0, size, random);
    let demands = demands(&parents, random);
    let impedances = impedances(&parents, &demands, random);
    let offset = feeder.branches.len();
    let bus = |at| BusRef(if at == 0 { 0 } else { offset + at });
    for at in 1..=size {
        let ends = [bus(parents[at]), bus(at)];
        feeder.branches.push(Branch::balanced(ends, impedances[at], Complex64::ZERO));
        if demands[at] != Complex64::ZERO {
            feeder.connections.push(LoadConnection::balanced(bus(at), demands[at]));
        }
    }
}

/// A run of buses from `root`, with the rest of `size` in laterals of the same make.
fn grow(parents: &mut Vec<usize>, root: usize, size: usize, random: &mut Random) {
    let run = (((size as f64).sqrt() * random.between(1.3..2.1)) as usize).clamp(1, size);
    let first = parents.len();
    parents.extend((0..run).map(|step| if step == 0 { root } else { first + step - 1 }));
    let mut left = size - run;
    while left > 0 {
        let share = random.between(0.0..1.0);
        let lateral = (1 + (share * share * 0.3 * size as f64) as usize).min(left);
        grow(parents, first + random.below(run), lateral, random);
        left -= lateral;
    }
}

/// Every end has a load; most junctions have none.
fn demands(parents: &[usize], random: &mut Random) -> Vec<Complex64> {
    let mut children = vec![0; parents.len()];
    parents[1..].iter().for_each(|&parent| children[parent] += 1);
    let mut demands = vec![Complex64::ZERO; parents.len()];
    for at in 1..parents.len() {
        if random.between(0.0..1.0) < [1.0, 0.7, 0.3][children[at].min(2)] {
            let kva = TRANSFORMER_KVA[random.below(TRANSFORMER_KVA.len())];
            let active = kva * random.between(0.4..0.9);
            demands[at] = Complex64::new(active, active * random.between(0.25..0.55));
        }
    }
    let total_mw = (0.03 * parents.len() as f64).clamp(2.0, 7.0) * random.between(0.85..1.15);
    let scale = total_mw / demands.iter().map(|demand| demand.re).sum::<f64>();
    demands.iter().map(|demand| demand * scale).collect()
}

/// Conductors suit the power that they carry, and spans are scaled to a drop of about 5 %.
fn impedances(parents: &[usize], demands: &[Complex64], random: &mut Random) -> Vec<Complex64> {
    let mut flows = demands.to_vec();
    for at in (1..parents.len()).rev() {
        flows[parents[at]] = flows[parents[at]] + flows[at];
    }
    let mut impedances = vec![Complex64::ZERO; parents.len()];
    let mut drops = vec![0.0; parents.len()];
    for at in 1..parents.len() {
        let (_, ohms_per_km) = CONDUCTORS[CONDUCTORS.partition_point(|c| c.0 < flows[at].re)];
        impedances[at] = ohms_per_km * (random.between(0.3..1.3) * random.between(0.5..1.5));
        drops[at] = drops[parents[at]] + (impedances[at] * flows[at].conj()).re;
    }
    let scale = random.between(0.042..0.06) / drops.into_iter().fold(0.0, f64::max);
    impedances.iter().map(|impedance| impedance * scale).collect()
}
