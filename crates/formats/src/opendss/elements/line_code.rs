//! LineCode: the impedance and capacitance of a unit length of line.

use std::rc::Rc;

use super::prelude::*;

#[derive(Clone)]
pub struct LineCode {
    pub phases: usize,
    /// For the zero and the positive sequence.
    pub sequence_ohms: [Complex64; 2],
    pub sequence_nf: [f64; 2],
    /// The sequences were given last, rather than the matrices.
    pub by_sequence: bool,
    /// Shared with the lines that use the code, until one of them changes it.
    pub ohms: Rc<Matrix>,
    pub siemens: Rc<Matrix>,
    pub base_hz: f64,
    pub unit_m: Option<f64>,
    /// Its rating, if one was given.
    pub amperes: Option<f64>,
    /// Carson's earth return, which only corrects for another frequency.
    earth_ohms: Complex64,
    earth_ohm_m: f64,
    /// The conductor that `kron` removes.
    neutral: Option<usize>,
}

impl LineCode {
    pub fn new(options: &Options) -> Self {
        let mut code = Self {
            phases: 3,
            sequence_ohms: [Complex64::new(0.1784, 0.4047), Complex64::new(0.058, 0.1206)],
            sequence_nf: [1.6, 3.4],
            by_sequence: true,
            ohms: Rc::new(Matrix::zeros(0, 0)),
            siemens: Rc::new(Matrix::zeros(0, 0)),
            base_hz: options.base_frequency_hz,
            unit_m: None,
            amperes: None,
            earth_ohms: Complex64::new(0.01805, 0.155081),
            earth_ohm_m: 100.0,
            neutral: Some(2),
        };
        code.fill_matrices();
        code
    }

    pub fn fill_matrices(&mut self) {
        let phases = self.phases;
        let expand = |[zero, positive]: [Complex64; 2]| {
            Rc::new(matrix::from_sequences(phases, [zero, positive, positive]))
        };
        self.ohms = expand(self.sequence_ohms);
        self.siemens =
            expand(self.sequence_nf.map(|nf| Complex64::new(0.0, nf * self.siemens_per_nf())));
    }

    fn siemens_per_nf(&self) -> f64 {
        TAU * self.base_hz * 1e-9
    }

    /// The properties that a line has too.
    pub fn set_figure(&mut self, property: &str, value: &Value) -> Outcome {
        let sequence = usize::from(property.ends_with('1'));
        match property {
            "r0" | "r1" => self.sequence_ohms[sequence].re = value.number()?,
            "x0" | "x1" => self.sequence_ohms[sequence].im = value.number()?,
            "c0" | "c1" => self.sequence_nf[sequence] = value.number()?,
            "b0" | "b1" => {
                self.sequence_nf[sequence] = value.number()? * 1e-6 / self.siemens_per_nf()
            }
            "rmatrix" | "xmatrix" | "cmatrix" => {
                let (given, scale) = (value.symmetric_matrix(self.phases)?, self.siemens_per_nf());
                let target = if property == "cmatrix" { &mut self.siemens } else { &mut self.ohms };
                Rc::make_mut(target).zip_apply(&given, |entry, given| match property {
                    "rmatrix" => entry.re = given,
                    "xmatrix" => entry.im = given,
                    _ => entry.im = given * scale,
                });
            }
            "normamps" => self.amperes = Some(value.number().unwrap_or(0.0)),
            "rg" => self.earth_ohms.re = value.number()?,
            "xg" => self.earth_ohms.im = value.number()?,
            "rho" => self.earth_ohm_m = value.positive()?,
            "basefreq" => self.base_hz = value.positive()?,
            _ => {}
        }
        if property.ends_with(['0', '1']) || property.ends_with("matrix") {
            self.by_sequence = !property.ends_with("matrix");
        }
        Ok(())
    }

    /// The series impedance and the shunt admittance of `length` units.
    pub fn section(&self, length: f64, frequency_hz: f64) -> [Matrix; 2] {
        let ratio = frequency_hz / self.base_hz;
        let depth = (658.5 * (self.earth_ohm_m / self.base_hz).sqrt()).ln();
        let earth = Complex64::new(
            self.earth_ohms.re * (ratio - 1.0),
            -0.5 * self.earth_ohms.im / depth * ratio.ln(),
        );
        let ohms =
            self.ohms.map(|z| Complex64::new(z.re + earth.re, (z.im + earth.im) * ratio) * length);
        [ohms, self.siemens.map(|y| y * length * ratio)]
    }

    fn remove_neutral(&mut self) -> Outcome {
        let Some(neutral) = self.neutral.filter(|_| !self.by_sequence) else { return Ok(()) };
        if self.phases == 1 || neutral >= self.phases {
            return Err("there is no neutral to remove".into());
        }
        self.ohms = Rc::new(matrix::eliminate(&self.ohms, neutral));
        self.siemens = Rc::new((*self.siemens).clone().remove_row(neutral).remove_column(neutral));
        self.phases -= 1;
        self.neutral = None;
        Ok(())
    }
}

impl Model for LineCode {
    fn set(&mut self, property: &str, value: &Value, _: &mut Circuit) -> Outcome {
        match property {
            "nphases" if value.conductors()? != self.phases => {
                self.phases = value.conductors()?;
                self.neutral = Some(self.phases - 1);
                self.fill_matrices();
            }
            "units" => self.unit_m = value.metres()?,
            "neutral" => self.neutral = value.whole(0, limits::CONDUCTORS)?.checked_sub(1),
            "kron" if value.yes() => self.remove_neutral()?,
            _ => self.set_figure(property, value)?,
        }
        Ok(())
    }

    fn finish_edit(&mut self, _: &mut Circuit) -> Outcome {
        if self.by_sequence {
            self.fill_matrices();
        }
        Ok(())
    }

    fn copied_over(&mut self, before: &dyn Any) {
        if let Some(before) = before.downcast_ref::<Self>() {
            (self.unit_m, self.by_sequence) = (before.unit_m, before.by_sequence);
        }
    }

    fn phases(&self) -> usize {
        self.phases
    }
}
