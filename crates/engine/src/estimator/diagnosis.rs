//! Tests a set of readings, and finds the faults that best explain a misfit.
//!
//! Each hypothesis is screened by the fall in chi-squared that the linearised equations promise,
//! and the best few are fitted afresh. The winner is applied to a copy of the readings, and the
//! search goes on from there. This is the largest normalised residual test, with likelihood ratios
//! for the faults that have a known form.

use std::collections::BTreeSet;
use std::f64::consts::PI;

use itertools::Itertools;
use num_complex::Complex64;
use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::basis::Basis;
use super::hypotheses::{Cause, Evidence};
use super::reading::{Part, Reading, Values};
use super::screen::{Remedy, critical, finalists};
use super::system::{Reference, Solution, System, Weighing, moved};
use super::update::Fit;
use super::zones::{Zone, zones};
use crate::Result;
use crate::algebra::dot;
use crate::lmi::Vector;
use crate::model::Model;
use crate::reports::FitTest;

/// The chance that sound readings fail the test of the fit.
const FIT_RISK: f64 = 0.0005;
/// The chance of taking angles that are on the feeder's reference for ones that are not.
const REFERENCE_RISK: f64 = 0.001;
const MOST_FINDINGS: usize = 20;
const MOST_PASSES: usize = 5;
/// An estimate that moves a voltage further, in p.u., is no place to linearise at.
const MOST_MOVE_PU: f64 = 0.3;

pub(super) struct Diagnosis {
    pub test: FitTest,
    pub findings: Vec<Finding>,
    /// The readings still fail the test when every finding is allowed for.
    pub is_unexplained: bool,
    /// In radians, if the angles are not on the feeder's reference.
    pub reference: Option<f64>,
    /// With wiring faults undone, and bad readings left out.
    pub corrected: Values,
}

pub(super) struct Finding {
    pub cause: Cause,
    pub changes: Vec<Change>,
    /// In chi-squared.
    pub fall: f64,
}

#[derive(Clone, Copy)]
pub(super) struct Change {
    pub reading: usize,
    before: Option<Complex64>,
    after: Option<Complex64>,
}

impl Finding {
    /// Leaves what later findings have done to the same readings.
    fn undo(&self, values: &mut Values) {
        for &Change { reading, before, after } in &self.changes {
            values[reading] = match (values[reading], before, after) {
                (_, _, None) => before,
                (Some(now), Some(before), Some(after)) => Some(now - after + before),
                _ => None,
            };
        }
    }

    fn concerns(&self, reading: usize) -> bool {
        self.changes.iter().any(|change| change.reading == reading)
    }
}

/// A set of values, fitted.
struct State {
    values: Values,
    system: System,
    chi_squared: f64,
    degrees_of_freedom: usize,
    /// The estimate, and 1 over its variance.
    reference: (f64, f64),
}

struct Search<'a> {
    model: &'a Model,
    readings: &'a [Reading],
    zones: Vec<Zone>,
}

pub(super) fn diagnose(basis: &Basis, readings: &[Reading]) -> Result<Diagnosis> {
    let search = Search { model: &basis.model, readings, zones: zones(basis, readings) };
    let values = readings.iter().map(|reading| Some(reading.value_pu)).collect();
    let state = search.fitted(values, search.rough_reference())?;
    let State { chi_squared, degrees_of_freedom, .. } = state;
    let (p_value, mut findings) = (state.p_value(), Vec::new());
    let state = search.explained(&mut findings, state)?;
    let mut state = search.reconsidered(&mut findings, state)?;
    withdraw_failed_remedies(&mut findings, &mut state.values);
    let (radians, weight) = state.reference;
    let radians = (radians + PI).rem_euclid(2.0 * PI) - PI;
    let is_turned = radians * radians * weight > critical(1, REFERENCE_RISK);
    let alarm = p_value < FIT_RISK || !findings.is_empty();
    Ok(Diagnosis {
        test: FitTest { chi_squared, degrees_of_freedom, p_value, alarm },
        is_unexplained: state.p_value() < FIT_RISK,
        reference: is_turned.then_some(radians),
        corrected: without_levels(state.values, &findings),
        findings,
    })
}

impl State {
    fn p_value(&self) -> f64 {
        let law = ChiSquared::new(self.degrees_of_freedom as f64);
        law.map_or(1.0, |law| law.sf(self.chi_squared))
    }
}

impl Search<'_> {
    /// The turn from the prior that most voltages agree on, or else most currents.
    fn rough_reference(&self) -> f64 {
        let turns = |of_voltages: bool| -> Vec<Complex64> {
            let phasors = self.readings.iter().filter(|reading| {
                let least = 10.0 * reading.deviation_pu();
                (reading.part, reading.is_voltage()) == (Part::Phasor, of_voltages)
                    && reading.value_pu != Complex64::ZERO
                    && reading.size_pu(self.model) > if of_voltages { 0.2 } else { least }
            });
            let turn = |reading: &Reading| {
                let prior = self.model.channel(reading.sensors[0].channel).value_pu;
                Complex64::cis((reading.value_pu * prior.conj()).arg())
            };
            phasors.map(turn).collect()
        };
        let (turns, reach) = match turns(true) {
            voltages if voltages.is_empty() => (turns(false), 1.0),
            voltages => (voltages, 0.4),
        };
        let near =
            |centre: Complex64| turns.iter().filter(move |&turn| (turn - centre).norm() < reach);
        // Of equals the last wins, which is the feeder's own.
        let centres = turns.iter().copied().take(100).chain([Complex64::ONE]);
        let centre = centres.max_by_key(|&centre| near(centre).count()).unwrap_or(Complex64::ONE);
        near(centre).sum::<Complex64>().arg()
    }

    /// By Gauss–Newton steps from the prior. A magnitude near zero can make them circle, so the
    /// step is kept whose end fits the readings best, with nothing linearised.
    fn fitted(&self, values: Values, mut radians: f64) -> Result<State> {
        let linearised = |errors: Option<&Vector>, radians| {
            let (weighing, reference) = (Weighing::Tolerant(errors), Reference::Near(radians));
            System::new(self.model, self.readings, &values, weighing, reference)
        };
        let (mut next, mut best) = (linearised(None, radians), None::<(f64, State)>);
        for _ in 0..MOST_PASSES {
            let system = next;
            let solution = system.solve(self.model)?;
            let degrees_of_freedom = solution.degrees_of_freedom();
            let Solution { fit: Fit { errors, residuals, chi_squared }, reference, .. } = solution;
            let (estimate, weight) =
                reference.map_or((radians, 0.0), |own| (own.radians, own.response.chi_squared));
            radians += (estimate - radians).clamp(-0.5, 0.5);
            next = linearised(Some(&errors), radians);
            let exact = chi_squared - dot(&residuals, &residuals) + next.squares_at(&errors);
            if best.as_ref().is_none_or(|best| exact < best.0) {
                let (values, reference) = (values.clone(), (radians, weight));
                let state = State { values, system, chi_squared, degrees_of_freedom, reference };
                best = Some((exact, state));
            }
            let is_wild = |reading: &Reading| {
                let id = reading.sensors[0].channel;
                let moved = moved(self.model, id, &errors).voltage_pu;
                (moved - self.model.channel(id).voltage_pu).norm() > MOST_MOVE_PU
            };
            let is_settled = (exact - chi_squared).abs() < 0.2 + 0.02 * chi_squared;
            if is_settled || self.readings.iter().any(is_wild) {
                break;
            }
        }
        Ok(best.expect("there is a first pass").1)
    }

    /// The likeliest fault, if any is likely enough, and the state without it.
    fn best(&self, state: &State) -> Result<Option<(Finding, State)>> {
        let mut best: Option<(f64, Finding, State)> = None;
        let evidence =
            Evidence { model: self.model, readings: self.readings, values: &state.values };
        for Remedy { cause, changes, penalty, least_score } in
            finalists(&evidence, &self.zones, &state.system)?
        {
            let mut values = state.values.clone();
            changes.iter().for_each(|&(at, value)| values[at] = value);
            let next = self.fitted(values, state.reference.0)?;
            let fall = state.chi_squared - next.chi_squared;
            let score = fall - penalty;
            if fall > 0.0 && score > least_score && best.as_ref().is_none_or(|best| score > best.0)
            {
                let change =
                    |(reading, after)| Change { reading, before: state.values[reading], after };
                let changes = changes.into_iter().map(change).collect();
                best = Some((score, Finding { cause, changes, fall }, next));
            }
        }
        Ok(best.map(|(_, finding, next)| (finding, next)))
    }

    /// Adds findings until no fault is likely enough.
    fn explained(&self, findings: &mut Vec<Finding>, mut state: State) -> Result<State> {
        while findings.len() < MOST_FINDINGS
            && let Some((finding, next)) = self.best(&state)?
        {
            findings.push(finding);
            state = next;
        }
        Ok(state)
    }

    /// One fault can hide the form of another, or put the blame on a sound reading. So each meter
    /// that has no single known fault is tried again, with the others' faults out of the way.
    fn reconsidered(&self, findings: &mut Vec<Finding>, mut state: State) -> Result<State> {
        let only_meter = |finding: &Finding| {
            let meters = finding.changes.iter().map(|change| self.readings[change.reading].meter);
            meters.dedup().exactly_one().ok().filter(|_| !matches!(finding.cause, Cause::Level(..)))
        };
        let meters: BTreeSet<_> = findings.iter().filter_map(only_meter).collect();
        for meter in meters {
            let is_its = |finding: &Finding| only_meter(finding) == Some(meter);
            let own: Vec<_> = findings.iter().filter(|finding| is_its(finding)).collect();
            let is_clear = matches!(own[..], [only] if only.cause != Cause::Unknown);
            if is_clear || own.len() == findings.len() {
                continue;
            }
            let mut values = state.values.clone();
            own.iter().rev().for_each(|finding| finding.undo(&mut values));
            findings.retain(|finding| !is_its(finding));
            state = self.explained(findings, self.fitted(values, state.reference.0)?)?;
        }
        Ok(state)
    }
}

/// A wiring fault was the wrong cause if most of its readings are still bad once it is undone.
fn withdraw_failed_remedies(findings: &mut Vec<Finding>, values: &mut Values) {
    let mut index = 0;
    while index < findings.len() {
        let (earlier, later) = findings.split_at_mut(index + 1);
        let finding = &mut earlier[index];
        let repeats = |other: &Finding| {
            other.cause == Cause::Unknown && finding.concerns(other.changes[0].reading)
        };
        let repeated: Vec<_> = (0..later.len()).filter(|&at| repeats(&later[at])).collect();
        if !matches!(finding.cause, Cause::Level(..)) && 2 * repeated.len() > finding.changes.len()
        {
            finding.cause = Cause::Unknown;
            finding.changes.iter().for_each(|change| values[change.reading] = None);
            repeated.iter().rev().for_each(|at| _ = findings.remove(index + 1 + at));
        }
        index += 1;
    }
}

/// A tap or a source that is off is the model's fault, so its readings are put back as they were.
fn without_levels(mut values: Values, findings: &[Finding]) -> Values {
    let levels = findings.iter().filter(|finding| matches!(finding.cause, Cause::Level(..)));
    levels.for_each(|finding| finding.undo(&mut values));
    values
}
