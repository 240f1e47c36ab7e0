//! A set of readings as linear equations in the load errors, and its least-squares solution.

use std::ops::Range;

use index_vec::{IndexVec, index_vec};
use num_complex::Complex64;

use super::reading::{Part, Reading};
use super::update::{Equation, Estimator, Fit};
use crate::Result;
use crate::algebra::{Rows, dot};
use crate::lmi::{Lmi, Vector};
use crate::model::{Candidate, CandidateId, Candidates, Channel, ChannelId, Model, Term, TermId};
use crate::sensors::{Measurand, Sensor};

/// No instrument transformer is better than this share of its reading.
const LEAST_LEVEL: f64 = 1e-4;
/// A load's current turns with its voltage, which the model leaves out. A turn beyond this many
/// radians is taken for the work of a fault.
const MOST_TURN: f64 = 0.02;
/// A current's magnitude is far from linear in the loads. This share of its distance from the
/// prior stands for that.
const CURVATURE: f64 = 0.15;

/// Where readings are linearised, and how they are weighed.
#[derive(Clone, Copy)]
pub(super) enum Weighing<'a> {
    /// Both at the prior, as a placement is judged.
    Planned,
    /// For the tests, which must not take the model's own shortcuts for faults: at these load
    /// errors, if any, and with noise that grows with the reading.
    Tolerant(Option<&'a Vector>),
}

/// The angle by which the phasors of a file are ahead of the feeder's, in radians.
#[derive(Clone, Copy)]
pub(super) enum Reference {
    Feeders,
    /// To be estimated, starting from here.
    Near(f64),
}

pub(super) struct System {
    equations: Vec<Equation>,
    innovations: Vec<f64>,
    /// An innovation grows by a change of its reading along this.
    axes: Vec<Complex64>,
    /// The equations of each reading.
    ranges: Vec<Range<usize>>,
    /// The reference that is assumed, and how each innovation changes with it, if it is unknown.
    turning: Option<(f64, Vec<f64>)>,
    /// One, with every row.
    candidates: Candidates,
}

pub(super) struct Solution<'a> {
    system: &'a System,
    pub estimator: Estimator<'a>,
    pub fit: Fit,
    /// If it was estimated.
    pub reference: Option<EstimatedReference>,
}

pub(super) struct EstimatedReference {
    pub radians: f64,
    /// The fit to a change of one radian. Its chi-squared is 1 over the variance of `radians`.
    pub response: Fit,
}

impl System {
    pub fn new(
        model: &Model,
        readings: &[Reading],
        values: &[Option<Complex64>],
        weighing: Weighing,
        reference: Reference,
    ) -> Self {
        let (mut equations, mut innovations, mut axes) = (Vec::new(), Vec::new(), Vec::new());
        let (mut ranges, mut slopes) = (Vec::new(), Vec::new());
        let radians = if let Reference::Near(radians) = reference { Some(radians) } else { None };
        for (reading, value) in readings.iter().zip(values) {
            let first = equations.len();
            for (sensors, &value) in reading.numbers().zip(value.iter().cycle()) {
                let Linearised { mut equation, expected_pu, deviation_pu } =
                    linearised(model, reading, sensors, value, weighing);
                equation.row.iter_mut().for_each(|x| *x /= deviation_pu);
                let axis = match sensors[0].measurand {
                    Measurand::Component(axis) => axis * Complex64::cis(radians.unwrap_or(0.0)),
                    _ => Complex64::ONE,
                } / deviation_pu;
                let read = value * axis.conj();
                innovations.push(read.re - expected_pu / deviation_pu);
                slopes.push(if reading.part == Part::Phasor { read.im } else { 0.0 });
                equations.push(equation);
                axes.push(axis);
            }
            ranges.push(first..equations.len());
        }
        let turning = radians.map(|radians| (radians, slopes));
        let candidates = as_candidate(model, &equations);
        Self { equations, innovations, axes, ranges, turning, candidates }
    }

    pub fn solve<'a>(&'a self, model: &'a Model) -> Result<Solution<'a>> {
        let mut lmi = Lmi::new(model, &self.candidates);
        lmi.set(CandidateId::new(0), true);
        let estimator = Estimator::new(&self.equations, lmi)?;
        let (mut innovations, mut reference) = (self.innovations.clone(), None);
        if let Some((radians, slopes)) = &self.turning
            && let response = estimator.fit(slopes)
            // Without a phasor, or with only noise, nothing depends on the reference.
            && response.chi_squared > 0.1
        {
            let step = -dot(&response.residuals, &innovations) / response.chi_squared;
            innovations.iter_mut().zip(slopes).for_each(|(r, slope)| *r += step * slope);
            reference = Some(EstimatedReference { radians: radians + step, response });
        }
        Ok(Solution { system: self, fit: estimator.fit(&innovations), estimator, reference })
    }

    /// The sum of the squared residuals under these load errors.
    pub fn squares_at(&self, errors: &Vector) -> f64 {
        let pairs = self.equations.iter().zip(&self.innovations);
        pairs
            .map(|(own, innovation)| (innovation - dot(&own.row, errors.at(own.node))).powi(2))
            .sum()
    }

    /// The equations of a reading; none if it is left out.
    pub fn of_reading(&self, reading: usize) -> Range<usize> {
        self.ranges[reading].clone()
    }

    /// What these changes of readings do to the innovations.
    pub fn shifts(&self, changes: impl Iterator<Item = (usize, Complex64)>) -> Vec<(usize, f64)> {
        let shifts = |(reading, change): (usize, Complex64)| {
            self.of_reading(reading).map(move |at| (at, (change * self.axes[at].conj()).re))
        };
        changes.flat_map(shifts).collect()
    }
}

impl Solution<'_> {
    pub fn degrees_of_freedom(&self) -> usize {
        self.system.equations.len() - usize::from(self.reference.is_some())
    }

    /// `[a, b]`, where chi-squared grows by `2at + bt²` if the innovations move by `t` times this.
    pub fn along(&self, shifts: &[(usize, f64)]) -> [f64; 2] {
        let slope = |fit: &Fit| shifts.iter().map(|&(at, x)| x * fit.residuals[at]).sum::<f64>();
        let absorbed = self.reference.as_ref().map_or(0.0, |reference| {
            slope(&reference.response).powi(2) / reference.response.chi_squared
        });
        [slope(&self.fit), self.estimator.weight(shifts) - absorbed]
    }

    /// The square of a reading's normalised residual: the fall in chi-squared without it.
    pub fn squared_residual(&self, reading: usize) -> f64 {
        // Below this, a curvature is rounding, and the others say nothing of the reading.
        const LEAST: f64 = 1e-12;
        let fall = |[slope, curvature]: [f64; 2]| {
            if curvature > LEAST { slope * slope / curvature } else { 0.0 }
        };
        let equations = self.system.of_reading(reading);
        let (first, second) = (equations.start, equations.start + 1);
        let one = self.along(&[(first, 1.0)]);
        if equations.len() == 1 {
            return fall(one);
        }
        let other = self.along(&[(second, 1.0)]);
        let cross = (self.along(&[(first, 1.0), (second, 1.0)])[1] - one[1] - other[1]) / 2.0;
        let share = if one[1] > LEAST { cross / one[1] } else { 0.0 };
        fall(one) + fall([other[0] - share * one[0], other[1] - share * cross])
    }
}

/// One number of a reading is about `expected_pu` plus its row times the load errors.
struct Linearised {
    equation: Equation,
    expected_pu: f64,
    deviation_pu: f64,
}

fn linearised(
    model: &Model,
    reading: &Reading,
    sensors: &[Sensor],
    value: Complex64,
    weighing: Weighing,
) -> Linearised {
    let node = sensors[0].channel.node;
    let errors = if let Weighing::Tolerant(errors) = weighing { errors } else { None };
    let mut row = vec![0.0; model.nodes[node].size];
    let (mut expected_pu, mut deviation_pu, mut size_pu, mut turn) = (0.0, 0.0, 0.0, 0.0);
    for sensor in sensors {
        let prior = model.channel(sensor.channel);
        let at = errors.map_or(*prior, |errors| moved(model, sensor.channel, errors));
        row.iter_mut()
            .zip(sensor.row_at(model, at))
            .for_each(|(x, a)| *x += a * sensor.deviation_pu);
        expected_pu += sensor.value(at.value_pu, at.voltage_pu);
        deviation_pu += sensor.deviation_pu;
        if reading.part.is_power() {
            size_pu += (at.value_pu * at.voltage_pu).norm();
        }
        turn = (at.voltage_pu * prior.voltage_pu.conj()).arg().abs().min(MOST_TURN);
    }
    expected_pu -= errors.map_or(0.0, |errors| dot(&row, errors.at(node)));
    if let Weighing::Tolerant(_) = weighing {
        let size_pu = value.norm().max(size_pu);
        deviation_pu = deviation_pu.max(reading.level.max(LEAST_LEVEL) * size_pu);
        // A current may point anywhere, so the larger of its two deviations serves for both.
        if !reading.is_voltage() {
            deviation_pu = deviation_pu.max(reading.deviation_pu()).hypot(turn * size_pu);
        }
        if !reading.is_voltage() && reading.part == Part::Magnitude {
            let prior_pu = reading.size_pu(model);
            let shift = errors.map(|errors| model.error(sensors[0].channel, errors.at(node)));
            let distance = (value.re - prior_pu).abs().max(shift.unwrap_or_default().norm());
            deviation_pu = deviation_pu.hypot(CURVATURE * distance.min(2.0 * prior_pu));
        }
    }
    Linearised { equation: Equation { node, row }, expected_pu, deviation_pu }
}

/// A channel with its phasor and its voltage as these load errors leave them.
pub(super) fn moved(model: &Model, id: ChannelId, errors: &Vector) -> Channel {
    let (mut channel, variables) = (*model.channel(id), errors.at(id.node));
    channel.value_pu += model.error(id, variables);
    for axis in [Complex64::ONE, Complex64::I] {
        let row = model.nodes[id.node].voltage_along(id.index, axis).into_iter().flatten();
        channel.voltage_pu += axis * row.zip(variables).map(|(a, u)| a * u).sum::<f64>();
    }
    channel
}

/// As one unit, so that the model need not be built again for each set of equations.
fn as_candidate(model: &Model, equations: &[Equation]) -> Candidates {
    let (mut terms, mut terms_at) =
        (IndexVec::<TermId, Term>::new(), vec![Vec::new(); model.nodes.len()]);
    for &Equation { node, ref row } in equations {
        if terms_at[node].is_empty() {
            let (rows, candidates) = (Rows::new(row.len()), vec![CandidateId::new(0)]);
            terms_at[node].push(terms.push(Term { node, rows, candidates }));
        }
        terms[terms_at[node][0]].rows.push(row.iter().copied());
    }
    let all = Candidate { bus: 0.into(), terms: terms.indices().collect() };
    Candidates { list: index_vec![all], terms, terms_at }
}
