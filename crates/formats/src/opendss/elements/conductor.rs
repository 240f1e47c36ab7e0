//! WireData, CNData and TSData: bare wires, and cables with a screen of strands or of tape.

use super::prelude::*;

const GMR_PER_RADIUS: f64 = 0.7788;
const AC_PER_DC: f64 = 1.02;
const COPPER_OHM_M: f64 = 2.3718e-8;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Screen {
    #[default]
    None,
    Strands,
    Tape,
}

/// As the script gives it, in its own units.
#[derive(Clone, Default)]
pub struct Conductor {
    pub screen: Screen,
    pub amperes: Option<f64>,
    dc_ohms: Option<f64>,
    ac_ohms: Option<f64>,
    gmr: Option<f64>,
    radius: Option<f64>,
    capacitive_radius: Option<f64>,
    resistance_unit_m: Option<f64>,
    gmr_unit_m: Option<f64>,
    radius_unit_m: Option<f64>,
    permittivity: f64,
    insulation_thickness: Option<f64>,
    insulation_diameter: Option<f64>,
    cable_diameter: Option<f64>,
    strands: f64,
    strand_diameter: Option<f64>,
    strand_gmr: Option<f64>,
    strand_ohms: Option<f64>,
    tape_diameter: Option<f64>,
    tape_thickness: Option<f64>,
    tape_lap_percent: f64,
}

/// The same in metres, and in ohms for each metre.
pub struct Wire {
    pub dc_ohms: f64,
    pub ac_ohms: f64,
    pub gmr_m: f64,
    pub capacitive_radius_m: f64,
    pub sheath: Option<Sheath>,
}

/// A cable's screen, as one conductor around its core.
pub struct Sheath {
    pub ohms: f64,
    pub gmr_m: f64,
    pub radius_m: f64,
    /// None for tape.
    pub strands: Option<f64>,
    /// The relative permittivity over the logarithm of the insulation's radii.
    pub capacitance_factor: f64,
}

fn needed(value: Option<f64>, property: &str) -> Outcome<f64> {
    value.ok_or_else(|| format!("{property} is not given"))
}

impl Conductor {
    pub fn new(screen: Screen) -> Self {
        Self { screen, permittivity: 2.3, strands: 2.0, tape_lap_percent: 20.0, ..Self::default() }
    }

    pub fn wire(&self) -> Outcome<Wire> {
        let per_metre = self.resistance_unit_m.unwrap_or(1.0).recip();
        let radius = needed(self.capacitive_radius.or(self.radius), "the radius")?;
        Ok(Wire {
            dc_ohms: needed(self.dc_ohms, "the resistance")? * per_metre,
            ac_ohms: needed(self.ac_ohms, "the resistance")? * per_metre,
            gmr_m: needed(self.gmr, "GMRac")? * self.gmr_unit_m.unwrap_or(1.0),
            capacitive_radius_m: radius * self.radius_unit_m.unwrap_or(1.0),
            sheath: if self.screen == Screen::None { None } else { Some(self.sheath(per_metre)?) },
        })
    }

    /// Kersting, Distribution System Modeling and Analysis, sections 4.2 and 5.2 to 5.3.
    fn sheath(&self, per_metre: f64) -> Outcome<Sheath> {
        let metres = |value, property| {
            Outcome::Ok(needed(value, property)? * self.radius_unit_m.unwrap_or(1.0))
        };
        let outer = metres(self.insulation_diameter, "DiaIns")? / 2.0;
        let inner = outer - metres(self.insulation_thickness, "InsLayer")?;
        let capacitance_factor = self.permittivity / (outer / inner).ln();
        if self.screen == Screen::Tape {
            let diameter = metres(self.tape_diameter, "DiaShield")?;
            let thickness = metres(self.tape_thickness, "TapeLayer")?;
            let lap = (50.0 / (100.0 - self.tape_lap_percent)).sqrt();
            let ohms = COPPER_OHM_M / (TAU / 2.0 * diameter * thickness * lap);
            let radius_m = (diameter - thickness) / 2.0;
            return Ok(Sheath {
                ohms,
                gmr_m: radius_m,
                radius_m,
                strands: None,
                capacitance_factor,
            });
        }
        let k = self.strands;
        let radius_m = (metres(self.cable_diameter, "DiaCable")?
            - metres(self.strand_diameter, "DiaStrand")?)
            / 2.0;
        let strand_gmr_m = needed(self.strand_gmr, "GmrStrand")? * self.gmr_unit_m.unwrap_or(1.0);
        Ok(Sheath {
            ohms: needed(self.strand_ohms, "Rstrand")? * per_metre / k,
            gmr_m: radius_m * (strand_gmr_m * k / radius_m).powf(1.0 / k),
            radius_m,
            strands: Some(k),
            capacitance_factor,
        })
    }
}

impl Model for Conductor {
    fn set(&mut self, property: &str, value: &Value, _: &mut Circuit) -> Outcome {
        // Saved circuits write -1 for what was never given.
        let size = || value.number().map(|size| Some(size).filter(|&size| size >= 0.0));
        match property {
            "normamps" => self.amperes = size().unwrap_or_default(),
            "emergamps" => {
                self.amperes = self.amperes.or(size().unwrap_or_default().map(|most| most / 1.5))
            }
            "rdc" => self.dc_ohms = size()?,
            "rac" => self.ac_ohms = size()?,
            "gmrac" => self.gmr = size()?,
            "radius" => self.radius = size()?,
            "diam" => self.radius = size()?.map(|diameter| diameter / 2.0),
            "capradius" => self.capacitive_radius = size()?,
            "runits" => self.resistance_unit_m = value.metres()?,
            "gmrunits" => self.gmr_unit_m = value.metres()?,
            "radunits" => self.radius_unit_m = value.metres()?,
            "epsr" => self.permittivity = value.positive()?,
            "inslayer" => self.insulation_thickness = size()?,
            "diains" => self.insulation_diameter = size()?,
            "diacable" => self.cable_diameter = size()?,
            "k" => self.strands = value.whole(1, 10_000)? as f64,
            "diastrand" => self.strand_diameter = size()?,
            "gmrstrand" => self.strand_gmr = size()?,
            "rstrand" => self.strand_ohms = size()?,
            "diashield" => self.tape_diameter = size()?,
            "tapelayer" => self.tape_thickness = size()?,
            "tapelap" => self.tape_lap_percent = value.number()?,
            _ => {}
        }
        // The first of a pair to be given stands in for the other.
        let scaled = |size: Option<f64>, by: f64| size.map(|size| size * by);
        self.ac_ohms = self.ac_ohms.or(scaled(self.dc_ohms, AC_PER_DC));
        self.dc_ohms = self.dc_ohms.or(scaled(self.ac_ohms, 1.0 / AC_PER_DC));
        self.gmr = self.gmr.or(scaled(self.radius, GMR_PER_RADIUS));
        self.radius = self.radius.or(scaled(self.gmr, 1.0 / GMR_PER_RADIUS));
        self.strand_gmr = self.strand_gmr.or(scaled(self.strand_diameter, GMR_PER_RADIUS / 2.0));
        self.gmr_unit_m = self.gmr_unit_m.or(self.radius_unit_m);
        self.radius_unit_m = self.radius_unit_m.or(self.gmr_unit_m);
        if matches!(property, "radius" | "diam") {
            self.capacitive_radius = self.capacitive_radius.or(self.radius);
        }
        Ok(())
    }
}
