//! Line: a pi section, from figures of its own, a code, a geometry, or a spacing and its wires.

use super::prelude::*;
use super::{Geometry, LineCode, Spacing};

const KFT_M: f64 = 304.8;

#[derive(Clone)]
enum Origin {
    Figures,
    Code,
    Geometry(ObjectRef),
    Spacing(Box<Geometry>),
}

#[derive(Clone)]
pub struct Line {
    figures: LineCode,
    origin: Origin,
    length: f64,
    unit_m: Option<f64>,
    /// The line's units in the unit length of its figures.
    units_per_figure: f64,
    /// The matrices are yet to be made from sequence values, which OpenDSS does on solving.
    stale: bool,
    capacitance_given: bool,
    is_switch: bool,
    earth_model: EarthModel,
    earth_ohm_m: Option<f64>,
}

/// How many of `to` make one `from`. A length without a unit is taken to match any other.
fn convert(from: Option<f64>, to: Option<f64>) -> f64 {
    from.zip(to).map_or(1.0, |(from, to)| from / to)
}

impl Line {
    pub fn new(options: &Options) -> Self {
        Self {
            figures: LineCode::new(options),
            origin: Origin::Figures,
            length: 1.0,
            unit_m: None,
            units_per_figure: 1.0,
            stale: false,
            capacitance_given: false,
            is_switch: false,
            earth_model: options.earth_model,
            earth_ohm_m: None,
        }
    }

    fn fill_matrices(&mut self) {
        let figures = &mut self.figures;
        if figures.phases == 1 {
            figures.sequence_ohms[0] = figures.sequence_ohms[1];
            figures.sequence_nf[0] = figures.sequence_nf[1];
        }
        figures.fill_matrices();
        self.stale = false;
    }

    /// A line's own figures are per unit of its length, whatever unit it had been given.
    fn use_own_figures(&mut self) {
        (self.origin, self.unit_m, self.units_per_figure) = (Origin::Figures, None, 1.0);
    }

    fn use_code(&mut self, code: &LineCode) {
        let before = std::mem::replace(&mut self.figures, code.clone());
        (self.origin, self.units_per_figure) = (Origin::Code, convert(code.unit_m, self.unit_m));
        if code.by_sequence {
            self.fill_matrices();
        } else {
            self.figures.sequence_ohms = before.sequence_ohms;
            self.figures.sequence_nf = before.sequence_nf;
        }
    }

    fn use_layout(&mut self, origin: Origin, phases: usize) {
        (self.origin, self.figures.phases) = (origin, phases.max(1));
        self.fill_matrices();
        self.figures.by_sequence = false;
    }

    fn set_phases(&mut self, phases: usize, circuit: &mut Circuit) {
        if phases == self.figures.phases {
        } else if self.figures.by_sequence {
            self.figures.phases = phases;
            self.fill_matrices();
        } else {
            circuit
                .warn("phases= disagrees with the matrices or geometry before it, and is ignored");
        }
    }
}

impl Model for Line {
    fn set(&mut self, property: &str, value: &Value, circuit: &mut Circuit) -> Outcome {
        match property {
            "bus1" => circuit.connect(0, value)?,
            "bus2" => circuit.connect(1, value)?,
            "length" => self.length = value.number()?,
            "phases" => self.set_phases(value.conductors()?, circuit),
            "units" => {
                let before = std::mem::replace(&mut self.unit_m, value.metres()?);
                self.units_per_figure = match self.origin {
                    Origin::Code => convert(self.figures.unit_m, self.unit_m),
                    _ => self.units_per_figure * convert(before, self.unit_m),
                };
            }
            "linecode" => self.use_code(circuit.model(circuit.find("LineCode", value.text)?)?),
            "geometry" => {
                let geometry = circuit.find("LineGeometry", value.text)?;
                self.use_layout(
                    Origin::Geometry(geometry),
                    circuit.model::<Geometry>(geometry)?.phases(),
                );
                self.figures.amperes = Some(circuit.model::<Geometry>(geometry)?.amperes);
            }
            "spacing" => {
                let spacing: &Spacing = circuit.model(circuit.find("LineSpacing", value.text)?)?;
                let geometry = Geometry::spaced(spacing);
                let phases = geometry.phases();
                self.use_layout(Origin::Spacing(Box::new(geometry)), phases);
            }
            "wires" | "cncables" | "tscables" => match &mut self.origin {
                Origin::Spacing(geometry) => {
                    geometry.set(property, value, circuit)?;
                    self.figures.amperes = Some(geometry.amperes);
                }
                _ => return Err("the spacing must come first".into()),
            },
            "earthmodel" => self.earth_model = EarthModel::parse(value)?,
            "switch" if value.yes() => {
                self.use_own_figures();
                self.figures.sequence_ohms = [Complex64::new(1.0, 1.0); 2];
                self.figures.sequence_nf = [1.0, 1.1];
                (self.length, self.stale, self.is_switch) = (0.001, true, true);
            }
            _ => self.figures.set_figure(property, value)?,
        }
        if property.ends_with("matrix") || (property.len() == 2 && property.ends_with(['0', '1'])) {
            self.use_own_figures();
            self.stale |= self.figures.by_sequence;
            self.capacitance_given |= property.starts_with(['b', 'c']);
        }
        if property == "rho" {
            self.earth_ohm_m = Some(value.positive()?);
        }
        // The resistivity belongs to the geometry, and so to every line that shares it.
        if let ("rho" | "geometry", Some(ohm_m), Origin::Geometry(geometry)) =
            (property, self.earth_ohm_m, &self.origin)
        {
            circuit.model_mut::<Geometry>(*geometry)?.earth_ohm_m = ohm_m;
        }
        Ok(())
    }

    fn copied_over(&mut self, before: &dyn Any) {
        if let Some(before) = before.downcast_ref::<Self>() {
            let (figures, length) = (self.figures.clone(), self.length);
            *self = Self {
                figures,
                length,
                capacitance_given: self.capacitance_given,
                ..before.clone()
            };
        }
    }

    fn solved(&mut self) {
        if self.stale {
            if !std::mem::replace(&mut self.capacitance_given, true) {
                let scale = convert(self.unit_m, Some(KFT_M));
                self.figures.sequence_nf = self.figures.sequence_nf.map(|nf| nf * scale);
            }
            self.fill_matrices();
        }
    }

    fn phases(&self) -> usize {
        self.figures.phases
    }

    fn levels(&self, _: &Object) -> Vec<Level> {
        vec![Level::SAME; 2]
    }
}

impl Element for Line {
    fn add_to(&self, assembly: &mut Assembly, object: &Object) -> Outcome {
        let circuit = assembly.circuit;
        let hz = circuit.options.frequency_hz;
        let laid_out = |geometry: &Geometry, earth_ohm_m| -> Outcome<[Matrix; 2]> {
            let per_metre = geometry.per_metre(circuit, self.earth_model, earth_ohm_m, hz)?;
            Ok(per_metre.map(|matrix| matrix.scale(self.length * self.unit_m.unwrap_or(1.0))))
        };
        let [ohms, charging] = match &self.origin {
            Origin::Geometry(geometry) => laid_out(circuit.model(*geometry)?, None)?,
            Origin::Spacing(geometry) => laid_out(geometry, self.earth_ohm_m)?,
            Origin::Figures | Origin::Code => {
                let mut line = self.clone();
                line.solved();
                line.figures.section(self.length / self.units_per_figure, hz)
            }
        };
        let amperes = self.figures.amperes.or(self.is_switch.then_some(0.0));
        assembly.rated(amperes, |assembly| assembly.add_line(object, &ohms, &charging))
    }
}
