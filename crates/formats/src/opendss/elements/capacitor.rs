//! Capacitor: a bank of steps, each perhaps with a reactor in series.

use pmuplan_grid::feeder::Control;
use pmuplan_grid::feeder::controls::Preset;

use super::prelude::*;
use super::two_sided::TwoSided;

#[derive(Clone, Copy)]
struct Step {
    kvar: f64,
    microfarads: f64,
    series_ohms: Complex64,
    /// The harmonic that the series reactor is tuned to, or 0.
    harmonic: f64,
    closed: bool,
}

#[derive(Clone)]
enum Given {
    Kvar,
    Microfarads,
    /// In microfarads.
    Matrix(Matrix),
}

#[derive(Clone)]
pub struct Capacitor {
    pub sides: TwoSided,
    steps: Vec<Step>,
    given: Given,
}

impl Capacitor {
    pub fn new(options: &Options) -> Self {
        let step = Step {
            kvar: 1200.0,
            microfarads: 0.0,
            series_ohms: Complex64::ZERO,
            harmonic: 0.0,
            closed: true,
        };
        Self { sides: TwoSided::new(options), steps: vec![step], given: Given::Kvar }
    }

    pub fn step_count(&self) -> usize {
        self.steps.len()
    }

    pub fn closed_count(&self) -> usize {
        self.steps.iter().filter(|step| step.closed).count()
    }

    pub fn total_kvar(&self) -> f64 {
        self.steps.iter().map(|step| step.kvar).sum()
    }

    /// Among the phases of one step.
    pub fn step_siemens(&self, step: usize, hz: f64) -> Outcome<Matrix> {
        let (phases, ratio) = (self.sides.phases, hz / self.sides.base_hz);
        let Step { microfarads, mut series_ohms, harmonic, .. } = self.steps[step];
        let per_microfarad = TAU * self.sides.base_hz * 1e-6;
        let susceptance = match &self.given {
            // OpenDSS sizes every step as the first.
            Given::Kvar => self.sides.rated_ohms(self.steps[0].kvar).recip(),
            Given::Microfarads => microfarads * per_microfarad,
            Given::Matrix(given) if given.nrows() != phases || series_ohms.l1_norm() != 0.0 => {
                return Err("cmatrix must follow phases, and cannot have R or XL".into());
            }
            Given::Matrix(given) => return Ok(given * Complex64::new(0.0, per_microfarad * ratio)),
        };
        if harmonic != 0.0 {
            series_ohms.im = 1.0 / (susceptance * harmonic * harmonic);
        }
        if series_ohms.re == 0.0 {
            series_ohms.re = series_ohms.im.abs() / 1000.0;
        }
        let own = Complex64::new(0.0, susceptance * ratio);
        let series_ohms = Complex64::new(series_ohms.re, series_ohms.im * ratio);
        Ok(matrix::diagonal(phases, own / (1.0 + own * series_ohms)))
    }

    fn divide(&mut self, count: usize) {
        let mut first = self.steps[0];
        if self.steps.len() == 1 && count > 1 {
            if matches!(self.given, Given::Kvar) {
                first.kvar /= count as f64;
                first.series_ohms *= count as f64;
            }
            first.closed = true;
            self.steps.clear();
        }
        self.steps.resize(count, first);
    }
}

impl Model for Capacitor {
    fn set(&mut self, property: &str, value: &Value, circuit: &mut Circuit) -> Outcome {
        match property {
            "numsteps" => self.divide(value.whole(1, limits::CAPACITOR_STEPS)?),
            "cmatrix" => {
                self.given =
                    Given::Matrix(value.symmetric_matrix(self.sides.phases)?.map(Complex64::from))
            }
            "kvar" | "cuf" | "r" | "xl" | "harm" | "states" => {
                for (step, number) in self.steps.iter_mut().zip(value.numbers()?) {
                    match property {
                        "kvar" => (step.kvar, self.given) = (number, Given::Kvar),
                        "cuf" => (step.microfarads, self.given) = (number, Given::Microfarads),
                        "r" => step.series_ohms.re = number,
                        "xl" => (step.series_ohms.im, step.harmonic) = (number, 0.0),
                        "harm" => step.harmonic = number,
                        _ => step.closed = number == 1.0,
                    }
                }
            }
            _ => self.sides.set(property, value, circuit)?,
        }
        if let Some(active) = circuit.active.filter(|_| matches!(property, "states" | "numsteps")) {
            circuit.earlier.steps_closed.remove(&active);
        }
        circuit.budget.spend(self.steps.len())
    }

    fn phases(&self) -> usize {
        self.sides.phases
    }

    fn levels(&self, object: &Object) -> Vec<Level> {
        self.sides.levels(object)
    }
}

impl Element for Capacitor {
    fn add_to(&self, assembly: &mut Assembly, object: &Object) -> Outcome {
        let mut siemens = Matrix::zeros(self.sides.phases, self.sides.phases);
        assembly.circuit.budget.spend(siemens.len() * self.steps.len())?;
        for step in (0..self.steps.len()).filter(|&step| self.steps[step].closed) {
            siemens += self.step_siemens(step, assembly.circuit.options.frequency_hz)?;
        }
        if self.closed_count() == 0 && self.sides.is_in_series(object) {
            return Ok(());
        }
        self.sides.add_to(assembly, object, &siemens)?;
        let circuit = assembly.circuit;
        if let Some(&steps) = circuit.earlier.steps_closed.get(&object.position)
            && let Some(&shunt) = assembly.shunt_of.get(&object.position)
            && object.wiring.is_all_closed()
        {
            let step = self.step_siemens(0, circuit.options.frequency_hz)?;
            let closed = step * Complex64::from(f64::from(steps));
            let (terminal, primitive) = self.sides.shunt(assembly, object, &closed);
            let admittance_pu = assembly.shunt_pu(&terminal, &primitive)?;
            assembly.feeder.controls.push(Control::Preset(Preset::Bank { shunt, admittance_pu }));
        }
        Ok(())
    }
}
