//! Picks the hypotheses that are worth a fresh fit, by what the linearised equations promise.

use num_complex::Complex64;
use statrs::distribution::{ChiSquared, ContinuousCDF};

use super::hypotheses::{Cause, Evidence, Hypothesis};
use super::reading::Part;
use super::system::{Solution, System};
use super::zones::Zone;
use crate::Result;

/// The chance of a false alarm from all normalised residuals together, and from all taps
/// together and all sources.
const RESIDUAL_RISK: f64 = 0.001;
const LEVEL_RISK: [f64; 2] = [0.0005, 0.002];
/// The fall in chi-squared that a wiring fault needs: twice the logarithm of odds of 1,100 to 1.
const WIRING_EVIDENCE: f64 = 14.0;
/// A fresh fit may score this much better than the screen promises.
const MARGIN: f64 = 4.0;
/// No tap changer reaches further than this share.
const MOST_LEVEL: f64 = 0.15;
/// Of each kind of fault.
const FINALISTS: usize = 3;

/// A hypothesis, as what it does to the readings.
pub(super) struct Remedy {
    pub cause: Cause,
    pub changes: Vec<(usize, Option<Complex64>)>,
    /// Its score is the fall in chi-squared less this, and must exceed `least_score`.
    pub penalty: f64,
    pub least_score: f64,
}

/// `system` must hold the values of `evidence`.
pub(super) fn finalists(
    evidence: &Evidence,
    zones: &[Zone],
    system: &System,
) -> Result<Vec<Remedy>> {
    let risk = RESIDUAL_RISK / evidence.readings.len() as f64;
    let screen = Screen {
        evidence,
        system,
        solution: &system.solve(evidence.model)?,
        risk,
        of_residual: [1, 2].map(|numbers| critical(numbers, risk)),
        of_level: [false, true].map(|is_source| {
            let alike = zones.iter().filter(|zone| zone.is_source == is_source);
            critical(1, LEVEL_RISK[usize::from(is_source)] / alike.count().max(1) as f64)
        }),
    };
    let mut scored = Vec::new();
    evidence.hypotheses(zones, &mut |hypothesis| {
        let found = screen.remedy(hypothesis).map(|(fall, own)| (fall - own.penalty, own));
        scored.extend(found.filter(|(score, own)| *score > own.least_score - MARGIN));
    });
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    scored.dedup_by(|a, b| a.1.changes == b.1.changes);
    let least = scored.first().map_or(0.0, |best| best.0 / 2.0 - MARGIN);
    scored.retain(|own| own.0 > least);
    let mut finalists: Vec<Remedy> = Vec::new();
    for (_, remedy) in scored {
        let alike = finalists.iter().filter(|own| own.cause.fault() == remedy.cause.fault());
        if alike.count() < FINALISTS {
            finalists.push(remedy);
        }
    }
    Ok(finalists)
}

/// What chi-squared exceeds with this chance.
pub(super) fn critical(degrees_of_freedom: usize, risk: f64) -> f64 {
    ChiSquared::new(degrees_of_freedom as f64).map_or(0.0, |law| law.inverse_cdf(1.0 - risk))
}

struct Screen<'a> {
    evidence: &'a Evidence<'a>,
    system: &'a System,
    solution: &'a Solution<'a>,
    /// Of a false alarm, for one reading.
    risk: f64,
    /// The critical values for a reading of one number and of two, and for a tap and a source.
    of_residual: [f64; 2],
    of_level: [f64; 2],
}

impl Screen<'_> {
    /// With the fall in chi-squared that it promises.
    fn remedy(&self, hypothesis: Hypothesis) -> Option<(f64, Remedy)> {
        let Evidence { model, readings, values } = self.evidence;
        let value = |at: usize| values[at].unwrap_or_default();
        let turn = self.solution.reference.as_ref().map_or(0.0, |reference| reference.radians);
        let prior = |at: usize| match readings[at].part {
            Part::Phasor => readings[at].prior_pu(model) * Complex64::cis(turn),
            _ => readings[at].prior_pu(model),
        };
        let numbers = |at: usize| self.system.of_reading(at).len();
        let along = |changes: &mut dyn Iterator<Item = (usize, Complex64)>| {
            self.solution.along(&self.system.shifts(changes))
        };
        let removal = |cause, rows: &[usize], penalty| {
            let changes = rows.iter().map(|&at| (at, None)).collect();
            Remedy { cause, changes, penalty, least_score: 0.0 }
        };
        Some(match hypothesis {
            Hypothesis::Miswired(cause, changes) => {
                let [slope, curvature] =
                    along(&mut changes.iter().map(|&(at, new)| (at, new - value(at))));
                // Readings that are too small lie closer together than sound ones would, by that
                // factor in each number, which makes them so much the likelier. Those that are
                // too large need so much more evidence, as shrinking also takes their noise away.
                let count = |is_counted: &dyn Fn(usize) -> bool| {
                    let rows = changes.iter().map(|own| own.0).filter(|&at| is_counted(at));
                    rows.map(numbers).sum::<usize>() as f64
                };
                let (penalty, doubt) = match cause {
                    Cause::Scale(factor) if factor < 1.0 => {
                        (2.0 * factor.ln() * count(&|at| self.evidence.is_expected(at)), 0.0)
                    }
                    Cause::Scale(factor) => (0.0, 2.0 * factor.ln() * count(&|_| true)),
                    _ => (0.0, 0.0),
                };
                let changes = changes.into_iter().map(|(at, new)| (at, Some(new))).collect();
                let remedy =
                    Remedy { cause, changes, penalty, least_score: WIRING_EVIDENCE + doubt };
                (-2.0 * slope - curvature, remedy)
            }
            Hypothesis::Dead(rows) => {
                let [slope, curvature] = along(&mut rows.iter().map(|&at| (at, prior(at))));
                let alone = rows.iter().map(|&at| self.solution.squared_residual(at));
                let penalty = critical(rows.iter().map(|&at| numbers(at)).sum(), self.risk);
                (
                    alone.fold(slope * slope / curvature, f64::max),
                    removal(Cause::Dead, &rows, penalty),
                )
            }
            Hypothesis::Bad(at) => {
                let remedy = removal(Cause::Unknown, &[at], self.of_residual[numbers(at) - 1]);
                (self.solution.squared_residual(at), remedy)
            }
            Hypothesis::Level { first, is_source, powers } => {
                // Shares of the readings themselves would shrink their noise too, and so seem to
                // fit any large file better.
                let [slope, curvature] = along(
                    &mut powers.iter().map(|&(at, power)| (at, prior(at) * f64::from(power))),
                );
                let share = Some(-slope / curvature).filter(|share| share.abs() <= MOST_LEVEL)?;
                let scaled = |(at, power): (usize, i32)| {
                    (at, Some(value(at) + prior(at) * share * f64::from(power)))
                };
                let changes = powers.into_iter().map(scaled).collect();
                let cause = Cause::Level(first, 1.0 - share);
                let penalty = self.of_level[usize::from(is_source)];
                (-slope * share, Remedy { cause, changes, penalty, least_score: 0.0 })
            }
        })
    }
}
