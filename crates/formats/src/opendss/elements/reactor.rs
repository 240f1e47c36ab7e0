//! Reactor, and Fault, which is a reactor without reactance.

use super::prelude::*;
use super::two_sided::TwoSided;

#[derive(Clone, Copy, PartialEq)]
enum Given {
    Kvar,
    Ohms,
    Matrices,
    Sequences,
}

#[derive(Clone)]
pub struct Reactor {
    sides: TwoSided,
    given: Given,
    kvar: f64,
    ohms: Complex64,
    /// Across each phase; 0 for none.
    parallel_ohms: f64,
    matrix_ohms: Matrix,
    /// The resistance and reactance matrices lie side by side, not in series.
    matrices_in_parallel: bool,
    /// Zero, positive and negative; one that is not given follows the positive.
    sequence_ohms: [Option<Complex64>; 3],
    /// A fault that strikes some time into a simulation.
    is_later: bool,
}

impl Reactor {
    pub fn new(options: &Options) -> Self {
        Self {
            sides: TwoSided::new(options),
            given: Given::Kvar,
            kvar: 100.0,
            ohms: Complex64::ZERO,
            parallel_ohms: 0.0,
            matrix_ohms: Matrix::zeros(0, 0),
            matrices_in_parallel: false,
            sequence_ohms: [None; 3],
            is_later: false,
        }
    }

    pub fn fault(options: &Options) -> Self {
        let mut fault = Self { given: Given::Ohms, ohms: 1e-4.into(), ..Self::new(options) };
        fault.sides.phases = 1;
        fault
    }

    /// Among its phases.
    fn siemens(&self, hz: f64) -> Outcome<Matrix> {
        let phases = self.sides.phases;
        let at_hz = |z: Complex64| Complex64::new(z.re, z.im * hz / self.sides.base_hz);
        let ohms = match self.given {
            Given::Kvar | Given::Ohms => {
                let mut ohms = self.ohms;
                if self.given == Given::Kvar {
                    ohms.im = self.sides.rated_ohms(self.kvar);
                }
                let beside =
                    if self.parallel_ohms == 0.0 { 0.0 } else { self.parallel_ohms.recip() };
                let series = matrix::inverse(&matrix::diagonal(phases, at_hz(ohms)))?;
                return Ok(series + matrix::diagonal(phases, beside.into()));
            }
            Given::Sequences => {
                let positive = self.sequence_ohms[1].unwrap_or_default();
                let sequences =
                    self.sequence_ohms.map(|z| z.filter(|_| phases > 1).unwrap_or(positive));
                matrix::from_sequences(phases, sequences).map(at_hz)
            }
            Given::Matrices if self.matrix_ohms.nrows() != phases => {
                return Err("its matrices must follow phases".into());
            }
            Given::Matrices => self.matrix_ohms.map(at_hz),
        };
        if self.given == Given::Matrices && self.matrices_in_parallel {
            let conductance = matrix::inverse(&ohms.map(|z| z.re.into()))?;
            return Ok(conductance + matrix::inverse(&ohms.map(|z| Complex64::new(0.0, z.im)))?);
        }
        matrix::inverse(&ohms)
    }
}

impl Model for Reactor {
    fn set(&mut self, property: &str, value: &Value, circuit: &mut Circuit) -> Outcome {
        let phases = self.sides.phases;
        match property {
            "kvar" => (self.kvar, self.given) = (value.number()?, Given::Kvar),
            "r" => self.ohms.re = value.number()?,
            "x" => (self.ohms.im, self.given) = (value.number()?, Given::Ohms),
            "z" => (self.ohms, self.given) = (value.complex()?, Given::Ohms),
            "lmh" => {
                (self.ohms.im, self.given) =
                    (value.number()? * 1e-3 * TAU * self.sides.base_hz, Given::Ohms)
            }
            "rp" => self.parallel_ohms = value.number()?,
            "parallel" => self.matrices_in_parallel = value.yes(),
            "z0" => self.sequence_ohms[0] = Some(value.complex()?),
            "z1" => {
                (self.sequence_ohms[1], self.given) = (Some(value.complex()?), Given::Sequences)
            }
            "z2" => self.sequence_ohms[2] = Some(value.complex()?),
            "rmatrix" | "xmatrix" => {
                if self.matrix_ohms.nrows() != phases {
                    self.matrix_ohms = Matrix::zeros(phases, phases);
                }
                self.matrix_ohms.zip_apply(&value.symmetric_matrix(phases)?, |z, ohms| {
                    *if property == "rmatrix" { &mut z.re } else { &mut z.im } = ohms;
                });
                self.given = Given::Matrices;
            }
            "gmatrix" => {
                self.matrix_ohms =
                    matrix::inverse(&value.symmetric_matrix(phases)?.map(Complex64::from))?;
                self.given = Given::Matrices;
            }
            "ontime" => self.is_later = value.number()? > 0.0,
            "rcurve" | "lcurve" => {
                circuit.warn(&format!("the property {property} is not modelled"))
            }
            _ => self.sides.set(property, value, circuit)?,
        }
        Ok(())
    }

    fn phases(&self) -> usize {
        self.sides.phases
    }

    fn levels(&self, object: &Object) -> Vec<Level> {
        self.sides.levels(object)
    }
}

impl Element for Reactor {
    fn add_to(&self, assembly: &mut Assembly, object: &Object) -> Outcome {
        let no_size =
            self.given == Given::Kvar && self.kvar == 0.0 && !self.sides.is_in_series(object);
        if self.is_later || no_size {
            return Ok(());
        }
        if object.class.name == "Fault" {
            assembly.warn(object, "the feeder is studied with this fault on it");
        }
        self.sides.add_to(assembly, object, &self.siemens(assembly.circuit.options.frequency_hz)?)
    }
}
