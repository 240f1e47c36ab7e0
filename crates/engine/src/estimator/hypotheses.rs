//! What could be wrong with a set of readings, and what they would be without each fault.

use num_complex::Complex64;
use pmuplan_grid::network::BusId;

use super::addresses::Input;
use super::reading::{Part, Reading};
use super::zones::Zone;
use crate::model::Model;
use crate::scenario::Fault;

/// Each maps the phases 1 to 3, counted from 0; the first leaves them as they are.
const PERMUTATIONS: [[usize; 3]; 6] =
    [[0, 1, 2], [1, 0, 2], [0, 2, 1], [2, 1, 0], [1, 2, 0], [2, 0, 1]];
/// A reading below this share of the prior's, noise aside, reads nothing.
const SILENT: f64 = 0.02;
/// A change of fewer deviations than this is none.
const NOISE: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Cause {
    Reversed,
    Exchanged,
    /// The readings are this many times what they should be.
    Scale(f64),
    Dead,
    /// The voltages from this bus on are this many times the model's.
    Level(BusId, f64),
    Unknown,
}

impl Cause {
    pub fn fault(self) -> Fault {
        match self {
            Self::Reversed => Fault::ReversedPolarity,
            Self::Exchanged => Fault::ExchangedPhases,
            Self::Scale(_) => Fault::WrongScale,
            Self::Dead => Fault::DeadMeter,
            Self::Level(..) => Fault::TapOrSource,
            Self::Unknown => Fault::BadReading,
        }
    }
}

pub(super) enum Hypothesis {
    /// These readings should have these values.
    Miswired(Cause, Vec<(usize, Complex64)>),
    /// These readings tell nothing.
    Dead(Vec<usize>),
    Bad(usize),
    /// Each of these readings is off by one unknown factor, to its own power.
    Level {
        first: BusId,
        is_source: bool,
        powers: Vec<(usize, i32)>,
    },
}

/// The readings as they stand.
pub(super) struct Evidence<'a> {
    pub model: &'a Model,
    pub readings: &'a [Reading],
    pub values: &'a [Option<Complex64>],
}

impl Evidence<'_> {
    /// Shows `visit` every one.
    pub fn hypotheses(&self, zones: &[Zone], visit: &mut dyn FnMut(Hypothesis)) {
        let mut all: Vec<_> =
            (0..self.values.len()).filter(|&at| self.values[at].is_some()).collect();
        all.sort_by_key(|&at| {
            let Reading { meter, address, part, .. } = &self.readings[at];
            (*meter, address.input, address.node, *part)
        });
        for meter in self.meters(&all) {
            for input in self.inputs(meter) {
                let conductors: Vec<_> = self.conductors(input).collect();
                for (index, conductor) in conductors.iter().enumerate() {
                    self.units_and_signs(conductor, visit);
                    for other in &conductors[..index] {
                        self.reversed(&[*other, *conductor].concat(), visit);
                    }
                }
                if conductors.len() > 1 {
                    self.units_and_signs(input, visit);
                }
            }
            let currents = self.only(meter, |reading| !reading.is_voltage());
            if self.inputs(&currents).count() > 1 {
                self.units_and_signs(&currents, visit);
            }
            self.exchanges(meter, visit);
            self.silences(meter, visit);
        }
        if self.meters(&all).count() > 1 {
            self.throughout(&all, visit);
        }
        zones.iter().for_each(|zone| self.levels(zone, visit));
    }

    fn meters<'r>(&'r self, rows: &'r [usize]) -> impl Iterator<Item = &'r [usize]> {
        rows.chunk_by(|&a, &b| self.readings[a].meter == self.readings[b].meter)
    }

    /// Of one meter.
    fn inputs<'r>(&'r self, rows: &'r [usize]) -> impl Iterator<Item = &'r [usize]> {
        rows.chunk_by(|&a, &b| self.readings[a].address.input == self.readings[b].address.input)
    }

    /// Of one input.
    fn conductors<'r>(&'r self, rows: &'r [usize]) -> impl Iterator<Item = &'r [usize]> {
        rows.chunk_by(|&a, &b| self.readings[a].address.node == self.readings[b].address.node)
    }

    fn only(&self, rows: &[usize], is_wanted: impl Fn(&Reading) -> bool) -> Vec<usize> {
        rows.iter().copied().filter(|&at| is_wanted(&self.readings[at])).collect()
    }

    fn value(&self, at: usize) -> Complex64 {
        self.values[at].unwrap_or_default()
    }

    /// Whether the model expects more of it than noise.
    pub fn is_expected(&self, at: usize) -> bool {
        self.readings[at].size_pu(self.model) > NOISE * self.readings[at].deviation_pu()
    }

    /// A convention or a unit that is the same in the whole file.
    fn throughout(&self, all: &[usize], visit: &mut dyn FnMut(Hypothesis)) {
        let kinds: [fn(&Reading) -> bool; 5] = [
            Reading::is_voltage,
            |reading| !reading.is_voltage(),
            |reading| !reading.is_voltage() && !reading.part.is_power(),
            |reading| matches!(reading.address.input, Input::Load { .. }),
            |reading| matches!(reading.address.input, Input::Branch { .. }),
        ];
        kinds.iter().for_each(|kind| self.units_and_signs(&self.only(all, kind), visit));
        for &order in &PERMUTATIONS[1..] {
            let changes = self.meters(all).flat_map(|meter| self.rewired(meter, order, order));
            self.offer(Cause::Exchanged, changes, visit);
        }
    }

    /// In all of these rows, or in their P or their Q alone.
    fn units_and_signs(&self, rows: &[usize], visit: &mut dyn FnMut(Hypothesis)) {
        let parts: [fn(&Reading) -> bool; 3] = [
            |reading| reading.part == Part::Active,
            |reading| reading.part == Part::Reactive,
            |reading| reading.part.is_power(),
        ];
        let parts = parts.map(|part| self.only(rows, part));
        let parts = parts.iter().map(Vec::as_slice).filter(|part| part.len() < rows.len());
        for rows in parts.chain([rows]).filter(|rows| !rows.is_empty()) {
            self.reversed(rows, visit);
            self.scaled(rows, visit);
        }
    }

    fn reversed(&self, rows: &[usize], visit: &mut dyn FnMut(Hypothesis)) {
        let signed = self.only(rows, |reading| reading.part != Part::Magnitude);
        self.offer(Cause::Reversed, signed.into_iter().map(|at| (at, -self.value(at))), visit);
    }

    /// Of those inputs among the rows that are off by the same factor as the rows together.
    fn scaled(&self, rows: &[usize], visit: &mut dyn FnMut(Hypothesis)) {
        let is_live = |_: &f64| rows.iter().any(|&at| self.is_expected(at));
        let Some(factor) = self.factor(rows).filter(is_live) else { return };
        let inputs = || self.meters(rows).flat_map(|meter| self.inputs(meter));
        let is_off = |input: &&[usize]| self.factor(input) == Some(factor);
        let is_idle = |input: &&[usize]| !input.iter().any(|&at| self.is_expected(at));
        let are_all_off = inputs().all(|input| is_off(&input) || is_idle(&input));
        let off = inputs().filter(|input| are_all_off || is_off(input)).flatten();
        self.offer(Cause::Scale(factor), off.map(|&at| (at, self.value(at) / factor)), visit);
    }

    /// The likely one that is nearest to the ratio of these readings to the prior's, unless that is 1.
    fn factor(&self, rows: &[usize]) -> Option<f64> {
        let read: f64 = rows.iter().map(|&at| self.value(at).norm()).sum();
        let expected: f64 = rows.iter().map(|&at| self.readings[at].size_pu(self.model)).sum();
        let ratio = read / expected;
        // Line-to-line volts for those to ground, or the reverse; else a wrong prefix.
        let is_root_3 = self.readings[rows[0]].is_voltage() && (0.5..2.0).contains(&ratio);
        let step: f64 = if is_root_3 { 3f64.sqrt() } else { 1e3 };
        let steps = ratio.log(step).round();
        (1.0..=2.0).contains(&steps.abs()).then(|| step.powf(steps))
    }

    /// Of one meter: its voltages, each circuit, all its circuits, or everything.
    fn exchanges(&self, meter: &[usize], visit: &mut dyn FnMut(Hypothesis)) {
        let right = PERMUTATIONS[0];
        let circuits = || self.inputs(meter).filter(|rows| !self.readings[rows[0]].is_voltage());
        for &order in &PERMUTATIONS[1..] {
            let mut wirings = vec![(meter, order, right), (meter, order, order)];
            wirings.extend((circuits().count() > 1).then_some((meter, right, order)));
            for rows in circuits() {
                wirings.push((rows, right, order));
                // Only for a power are exchanged labels not the same as exchanged leads.
                let has_power = rows.iter().any(|&at| self.readings[at].part.is_power());
                wirings.extend(has_power.then_some((rows, order, order)));
            }
            for (rows, voltages, currents) in wirings {
                self.offer(Cause::Exchanged, self.rewired(rows, voltages, currents), visit);
            }
        }
    }

    /// The true values, if each phase of a meter's voltages and currents went to the terminal that
    /// these orders give. An input that lacks a row which is needed stays as it is.
    fn rewired(
        &self,
        meter: &[usize],
        voltages: [usize; 3],
        currents: [usize; 3],
    ) -> Vec<(usize, Complex64)> {
        let of_input = |rows: &[usize]| -> Option<Vec<_>> {
            let phase_of = |at: usize| usize::from(self.readings[at].address.node?).checked_sub(1);
            let row = |phase: usize, part: Part| {
                let mut rows = rows.iter().copied();
                rows.find(|&at| phase_of(at) == Some(phase) && self.readings[at].part == part)
            };
            let voltage =
                |at: usize| self.model.channel(self.readings[at].sensors[0].channel).voltage_pu;
            let phases = rows.iter().filter_map(|&at| Some((at, phase_of(at).filter(|&p| p < 3)?)));
            let true_value = |(at, phase): (usize, usize)| {
                let Reading { part, .. } = self.readings[at];
                let terminal =
                    if self.readings[at].is_voltage() { voltages } else { currents }[phase];
                let partner = voltages.iter().position(|&other| other == terminal)?;
                if !part.is_power() || partner == phase {
                    return Some((at, self.value(row(terminal, part)?)));
                }
                // The meter took this phase's current with its partner's voltage.
                let [p, q] = [Part::Active, Part::Reactive].map(|part| row(terminal, part));
                let power = self.value(p?) + Complex64::I * self.value(q?);
                let power = power * voltage(at) / voltage(row(partner, part)?);
                Some((at, if part == Part::Active { power.re } else { power.im }.into()))
            };
            phases.map(true_value).collect()
        };
        self.inputs(meter).filter_map(of_input).flatten().collect()
    }

    fn offer(
        &self,
        cause: Cause,
        changes: impl IntoIterator<Item = (usize, Complex64)>,
        visit: &mut dyn FnMut(Hypothesis),
    ) {
        let matters = |&(at, value): &(usize, Complex64)| {
            (value - self.value(at)).norm() > NOISE * self.readings[at].deviation_pu()
        };
        let mut changes: Vec<_> = changes.into_iter().collect();
        if changes.iter().any(matters) {
            changes.retain(|&(at, value)| value != self.value(at));
            visit(Hypothesis::Miswired(cause, changes));
        }
    }

    /// The largest parts of a meter that read nothing, and each of its other rows as a bad one.
    fn silences(&self, meter: &[usize], visit: &mut dyn FnMut(Hypothesis)) {
        let is_silent = |&at: &usize| {
            let reading = &self.readings[at];
            let most = SILENT * reading.size_pu(self.model) + NOISE * reading.deviation_pu();
            self.value(at).norm() <= most
        };
        let is_dead = |rows: &[usize]| {
            rows.iter().all(is_silent) && rows.iter().any(|&at| self.is_expected(at))
        };
        if is_dead(meter) {
            return visit(Hypothesis::Dead(meter.to_vec()));
        }
        for input in self.inputs(meter) {
            let parts = if is_dead(input) { vec![input] } else { self.conductors(input).collect() };
            for rows in parts {
                match is_dead(rows) {
                    true => visit(Hypothesis::Dead(rows.to_vec())),
                    false => rows.iter().for_each(|&at| visit(Hypothesis::Bad(at))),
                }
            }
        }
    }

    /// A tap raises the voltages and lowers the currents, on all phases or on one. A source may
    /// raise both, as it does the currents of capacitors.
    fn levels(&self, zone: &Zone, visit: &mut dyn FnMut(Hypothesis)) {
        let mut present = zone.readings.clone();
        present.retain(|&at| self.values[at].is_some());
        let count = |rows: &[usize]| self.only(rows, Reading::is_voltage).len();
        let mut offer = |rows: &[usize], of_current: i32| {
            let power = |reading: &Reading| match reading.part {
                _ if reading.is_voltage() => 1,
                part => of_current + i32::from(part.is_power()),
            };
            let powers = rows.iter().map(|&at| (at, power(&self.readings[at])));
            let Zone { first, is_source, .. } = *zone;
            visit(Hypothesis::Level { first, is_source, powers: powers.collect() });
        };
        // One voltage that is off may as well be its meter's fault, unless there is no other.
        if count(&present) > usize::from(!zone.is_source) {
            offer(&present, -1);
            if zone.is_source {
                offer(&present, 1);
            }
        }
        for phase in (1..=3).filter(|_| !zone.is_source) {
            let rows = self.only(&present, |reading| reading.address.node == Some(phase));
            if (2..count(&present)).contains(&count(&rows)) {
                offer(&rows, -1);
            }
        }
    }
}
