//! Generator.

use pmuplan_grid::feeder::controls::ReactiveLimit;
use pmuplan_grid::feeder::{Beyond, Control, Law, VoltageHold};

use super::LoadShape;
use super::hookup::{Behaviour, Hookup};
use super::prelude::*;

#[derive(Clone)]
pub struct Generator {
    hookup: Hookup,
    kw: f64,
    kvar: f64,
    power_factor: f64,
    kvar_range: [f64; 2],
    setting_pu: f64,
    model: usize,
    follows_multiplier: bool,
}

impl Default for Generator {
    fn default() -> Self {
        Self {
            hookup: Hookup::new(0.9, 1.1, 0.0),
            kw: 1000.0,
            kvar: 60.0,
            power_factor: 0.88,
            kvar_range: [-120.0, 120.0],
            setting_pu: 1.0,
            model: 1,
            follows_multiplier: true,
        }
    }
}

impl Generator {
    fn set_kvar(&mut self, kvar: f64) {
        let kva = self.kw.hypot(kvar);
        self.power_factor = if kva == 0.0 { 1.0 } else { self.kw / kva };
        if self.kw * kvar < 0.0 {
            self.power_factor = -self.power_factor;
        }
        (self.kvar, self.kvar_range) = (kvar, [-2.0 * kvar, 2.0 * kvar]);
    }

    fn follow_power_factor(&mut self) {
        if self.power_factor != 0.0 {
            self.kvar = kvar_at(self.kw, self.power_factor);
            self.kvar_range = [-2.0 * self.kvar.abs(), 2.0 * self.kvar.abs()];
        }
    }

    fn follow_shape(&self, assembly: &mut Assembly, object: &Object, connections: Vec<usize>) {
        let (options, shapes) = (&assembly.circuit.options, &self.hookup.shapes);
        if !self.follows_multiplier {
            return;
        }
        if options.period == Some(Period::Yearly) && shapes.has_only_daily() {
            let remark = "as in OpenDSS's yearly mode, it does not follow its daily shape";
            return assembly.schedule.warn_at_any_hour(object, remark);
        }
        let Some(shape) = assembly.schedule.follow(assembly.circuit, object, "LoadShape", shapes)
        else {
            return;
        };
        let output = if shape.actual {
            Complex64::new(1.0, f64::from(shape.has_kvar))
        } else {
            Complex64::new(self.kw, self.kvar) * options.generation_multiplier
        };
        let demand_mva = -output / (1e3 * self.hookup.phases as f64);
        assembly.schedule.followers.push(Follower::Demand {
            connections,
            shape: Some(shape.position),
            mw: demand_mva.re,
            mvar: (!matches!(self.model, 3..=5)).then_some(demand_mva.im),
            mvar_per_mw: 0.0,
        });
    }

    fn hold_voltage(&self, assembly: &mut Assembly, connections: std::ops::Range<usize>) {
        let mut voltage_pu = self.setting_pu;
        for connection in &mut assembly.feeder.connections[connections.clone()] {
            voltage_pu =
                self.setting_pu * connection.response.take().map_or(1.0, |rated| rated.rated_pu);
            connection.holds = Some(VoltageHold { voltage_pu, share: 1.0 });
        }
        let range_mvar = self.kvar_range.map(|kvar| kvar / 1e3);
        let limit = ReactiveLimit { connections: connections.collect(), voltage_pu, range_mvar };
        assembly.feeder.controls.push(Control::ReactiveLimit(limit));
    }
}

impl Model for Generator {
    fn set(&mut self, property: &str, value: &Value, circuit: &mut Circuit) -> Outcome {
        match property {
            "kw" => self.kw = value.number()?,
            "pf" => self.power_factor = value.power_factor()?,
            "kvar" => self.set_kvar(value.number()?),
            "minkvar" => self.kvar_range[0] = value.number()?,
            "maxkvar" => self.kvar_range[1] = value.number()?,
            "vpu" => self.setting_pu = value.positive()?,
            "model" => self.model = circuit.model_number(value, 7)?.unwrap_or(self.model),
            "status" => self.follows_multiplier = value.initial() != 'f',
            "dispvalue" if value.number()? > 0.0 => {
                circuit.warn("dispatch is not modelled; it runs")
            }
            "yearly" | "daily" | "duty" => {
                self.hookup.shapes.set(property, value)?;
                if let Some(peak) = LoadShape::actual_peak(value, circuit)? {
                    self.kw = peak.re;
                    self.set_kvar(peak.im);
                }
            }
            _ => self.hookup.set(property, value, circuit)?,
        }
        if matches!(property, "kw" | "pf") {
            self.follow_power_factor();
        }
        Ok(())
    }

    fn phases(&self) -> usize {
        self.hookup.phases
    }
}

impl Element for Generator {
    fn add_to(&self, assembly: &mut Assembly, object: &Object) -> Outcome {
        let scale = if self.follows_multiplier {
            assembly.circuit.options.generation_multiplier
        } else {
            1.0
        };
        let limited =
            |reactive, beyond| self.hookup.within_limits([Law::Constant, reactive], beyond);
        let (behaviour, kvar) = match self.model {
            1 => (limited(Law::Constant, Beyond::Continuous), self.kvar * scale),
            2 => (Behaviour::IMPEDANCE, self.kvar * scale),
            3 => (limited(Law::Constant, Beyond::Continuous), 0.0),
            4 => (limited(Law::Constant, Beyond::RatedReactance), self.kvar),
            5 => (limited(Law::IMPEDANCE, Beyond::RatedReactance), self.kvar),
            6 => return Err("model 6, a user's own program, is not modelled".into()),
            _ => (limited(Law::Constant, Beyond::CurrentLimit), self.kvar * scale),
        };
        let connections = self.hookup.add_connections(
            assembly,
            object,
            -Complex64::new(self.kw * scale, kvar),
            &behaviour,
        )?;
        self.follow_shape(assembly, object, connections.clone().collect());
        if self.model == 3 {
            self.hold_voltage(assembly, connections);
        }
        Ok(())
    }
}
