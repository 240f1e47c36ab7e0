//! PVSystem: panels behind an inverter.

use pmuplan_grid::feeder::inverter::Supply;

use super::Curve;
use super::inverter::{Backing, Inverter};
use super::prelude::*;

#[derive(Clone)]
pub struct PvSystem {
    pub inverter: Inverter,
    /// At an irradiance of 1 kW/m².
    peak_kw: f64,
    /// The share of that to which the output is curtailed.
    curtailed_to: f64,
    irradiance: f64,
    temperature: f64,
    temperature_curve: Option<ObjectRef>,
    temperatures: ShapeNames,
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
            temperatures: ShapeNames::default(),
        }
    }
}

impl PvSystem {
    fn backing(&self, circuit: &Circuit) -> Outcome<Backing> {
        Ok(Backing {
            supply: Supply::Panels { dc_kw: self.dc_kw(circuit)? },
            rated_kw: self.peak_kw,
            allowed_share: self.curtailed_to,
        })
    }

    fn dc_kw(&self, circuit: &Circuit) -> Outcome<f64> {
        let curve = self.temperature_curve.map(|curve| Curve::of(curve, circuit)).transpose()?;
        Ok(self.peak_kw * self.irradiance * curve.map_or(1.0, |curve| curve.at(self.temperature)))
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
            "tdaily" | "tyearly" | "tduty" => self.temperatures.set(property, value)?,
            _ => self.inverter.set(property, value, circuit)?,
        }
        Ok(())
    }

    fn finish_edit(&mut self, circuit: &mut Circuit) -> Outcome {
        self.inverter.running =
            self.inverter.backed_by(self.backing(circuit)?, circuit)?.is_running();
        Ok(())
    }

    fn phases(&self) -> usize {
        self.inverter.hookup.phases
    }
}

impl Element for PvSystem {
    fn add_to(&self, assembly: &mut Assembly, object: &Object) -> Outcome {
        let circuit = assembly.circuit;
        let Some(inverter) = self.inverter.add_to(assembly, object, self.backing(circuit)?)? else {
            return Ok(());
        };
        let irradiance = assembly.schedule.follow(
            assembly.circuit,
            object,
            "LoadShape",
            &self.inverter.hookup.shapes,
        );
        let irradiance = irradiance.map(|shape| shape.position);
        let (mut dc_kw, mut temperature) = (self.dc_kw(circuit)?, None);
        if let Some(curve) = self.temperature_curve
            && let Some(shape) =
                assembly.schedule.follow(assembly.circuit, object, "TShape", &self.temperatures)
        {
            dc_kw = self.peak_kw * self.irradiance;
            temperature = Some((shape.position, Curve::of(curve, circuit)?));
        }
        if irradiance.is_some() || temperature.is_some() {
            let follower = Follower::Panels { inverter, irradiance, dc_kw, temperature };
            assembly.schedule.followers.push(follower);
        }
        Ok(())
    }
}
