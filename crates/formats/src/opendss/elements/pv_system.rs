//! PVSystem: panels behind an inverter.

use super::Curve;
use super::inverter::Inverter;
use super::prelude::*;

#[derive(Clone)]
pub struct PvSystem {
    inverter: Inverter,
    /// At an irradiance of 1 kW/m².
    peak_kw: f64,
    /// The share of that to which the output is curtailed.
    curtailed_to: f64,
    irradiance: f64,
    temperature: f64,
    temperature_curve: Option<ObjectRef>,
}

impl Default for PvSystem {
    fn default() -> Self {
        Self {
            inverter: Inverter::new(500.0, 0.2),
            peak_kw: 500.0,
            curtailed_to: 1.0,
            irradiance: 1.0,
            temperature: 25.0,
            temperature_curve: None,
        }
    }
}

impl PvSystem {
    fn panel_kw(&self, circuit: &Circuit) -> Outcome<f64> {
        Ok(self.peak_kw
            * self.irradiance
            * Curve::value(self.temperature_curve, self.temperature, circuit)?)
    }
}

impl Model for PvSystem {
    fn set(&mut self, property: &str, value: &Value, circuit: &mut Circuit) -> Outcome {
        match property {
            "pmpp" => self.peak_kw = value.number()?,
            "%pmpp" => self.curtailed_to = value.percent()?,
            "irradiance" => self.irradiance = value.number()?,
            "temperature" => self.temperature = value.number()?,
            "p-tcurve" => self.temperature_curve = Some(circuit.find("XYCurve", value.text)?),
            _ => self.inverter.set(property, value, circuit)?,
        }
        Ok(())
    }

    fn finish_edit(&mut self, circuit: &mut Circuit) -> Outcome {
        self.inverter.running = self.inverter.runs_on(self.panel_kw(circuit)?);
        Ok(())
    }

    fn phases(&self) -> usize {
        self.inverter.hookup.phases
    }
}

impl Element for PvSystem {
    fn add_to(&self, assembly: &mut Assembly, object: &Object) -> Outcome {
        let panel_kw = self.panel_kw(assembly.circuit)?;
        let running = self.inverter.runs_on(panel_kw);
        let kw = panel_kw * self.inverter.efficiency(panel_kw, assembly.circuit)?;
        let kw = if running { kw.min(self.peak_kw * self.curtailed_to) } else { 0.0 };
        self.inverter.add_to(assembly, object, [kw, self.peak_kw], running)
    }
}
