//! Load: its five ways of giving a size, and its eight models.

use pmuplan_grid::feeder::{Beyond, Law};

use super::LoadShape;
use super::hookup::{Behaviour, Hookup};
use super::prelude::*;

#[derive(Clone, Copy, PartialEq)]
enum Given {
    KwAndFactor,
    KwAndKvar,
    Kva,
    TransformerKva,
    BilledKwh,
}

#[derive(Clone)]
pub struct Load {
    hookup: Hookup,
    given: Given,
    kw: f64,
    kvar: f64,
    kva: f64,
    power_factor: f64,
    /// The power factor was given more lately than the kvar.
    factor_given: bool,
    transformer_kva: f64,
    allocation: f64,
    billed_kwh: f64,
    billed_days: f64,
    peak_over_mean: f64,
    model: usize,
    exponents: [f64; 2],
    /// Shares of impedance, current and power for kW, the same for kvar, and the cutoff voltage.
    zipv: Option<[f64; 7]>,
    /// The initial of variable, fixed, or exempt from the load multiplier.
    status: char,
    has_cvr_curve: bool,
    has_growth_shape: bool,
    earthing_ohms: Complex64,
}

impl Default for Load {
    fn default() -> Self {
        Self {
            hookup: Hookup::new(0.95, 1.05, 0.5),
            given: Given::KwAndFactor,
            kw: 10.0,
            kvar: kvar_at(10.0, 0.88),
            kva: 10.0 / 0.88,
            power_factor: 0.88,
            factor_given: false,
            transformer_kva: 0.0,
            allocation: 0.5,
            billed_kwh: 0.0,
            billed_days: 30.0,
            peak_over_mean: 4.0,
            model: 1,
            exponents: [1.0, 2.0],
            zipv: None,
            status: 'v',
            has_cvr_curve: false,
            has_growth_shape: false,
            earthing_ohms: Complex64::new(-1.0, 0.0),
        }
    }
}

impl Load {
    /// For `Set AllocationFactors` and `Set CFactors`.
    pub fn allocate(&mut self, option: &str, value: &Value) -> Outcome {
        self.set_size(&option[..option.len() - 1], value)?;
        self.kvar = if self.given == Given::KwAndKvar {
            self.kvar
        } else {
            kvar_at(self.kw, self.power_factor)
        };
        Ok(())
    }

    fn set_size(&mut self, property: &str, value: &Value) -> Outcome {
        let (figure, given) = match property {
            "kw" => (&mut self.kw, Given::KwAndFactor),
            "kvar" => (&mut self.kvar, Given::KwAndKvar),
            "kva" => (&mut self.kva, Given::Kva),
            "xfkva" => (&mut self.transformer_kva, Given::TransformerKva),
            "allocationfactor" => (&mut self.allocation, Given::TransformerKva),
            "kwh" => (&mut self.billed_kwh, Given::BilledKwh),
            "kwhdays" => (&mut self.billed_days, Given::BilledKwh),
            _ => (&mut self.peak_over_mean, Given::BilledKwh),
        };
        (*figure, self.given) = (value.number()?, given);
        // The kW is worked out at once: a power factor that comes later changes only the kvar.
        match given {
            Given::TransformerKva if self.transformer_kva > 0.0 => {
                self.kw = self.transformer_kva * self.allocation * self.power_factor.abs();
            }
            Given::BilledKwh => {
                self.kw = self.billed_kwh / (self.billed_days * 24.0) * self.peak_over_mean
            }
            Given::KwAndKvar => self.factor_given = false,
            _ => {}
        }
        Ok(())
    }

    fn scale(options: &Options, is_multiplied: bool) -> f64 {
        options.growth() * if is_multiplied { options.load_multiplier } else { 1.0 }
    }

    fn follow_shape(
        &self,
        assembly: &mut Assembly,
        object: &Object,
        connections: Vec<usize>,
    ) -> Outcome {
        if self.status == 'f' {
            return Ok(());
        }
        let options = &assembly.circuit.options;
        // OpenDSS's yearly mode exempts no load from the multiplier.
        let is_yearly = options.period == Some(Period::Yearly);
        let loses_exemption = self.status == 'e' && is_yearly && options.load_multiplier != 1.0;
        let names = &self.hookup.shapes;
        let names = if is_yearly { &names.with_first_daily() } else { names };
        let shape = assembly.schedule.follow(assembly.circuit, object, "LoadShape", names);
        if shape.is_none() && !loses_exemption {
            return Ok(());
        }
        if self.has_cvr_curve && self.model == 4 {
            assembly.schedule.warn_at_any_hour(object, "its CVR curve is not modelled");
        }
        let (demand, kvar_per_kw) = match shape.filter(|shape| shape.actual) {
            Some(shape) => (
                Complex64::new(1.0, f64::from(shape.has_kvar)),
                if self.factor_given { kvar_at(1.0, self.power_factor) } else { 0.0 },
            ),
            None => {
                let scale = Self::scale(options, self.status != 'e' || is_yearly);
                (Complex64::new(self.kw, self.kvar) * scale, 0.0)
            }
        };
        let mut shares = Complex64::new(1.0, 1.0);
        self.behaviour(&mut shares)?;
        let each = 1e-3 / self.hookup.phases as f64;
        assembly.schedule.followers.push(Follower::Demand {
            connections,
            shape: shape.map(|shape| shape.position),
            mw: demand.re * shares.re * each,
            mvar: (!matches!(self.model, 6 | 7)).then_some(demand.im * shares.im * each),
            mvar_per_mw: if shares.re == 0.0 { 0.0 } else { kvar_per_kw * shares.im / shares.re },
        });
        Ok(())
    }

    /// Also scales `demand`, for ZIP shares that do not add up to one.
    fn behaviour(&self, demand: &mut Complex64) -> Outcome<Behaviour> {
        let (laws, beyond) = match self.model {
            1 => ([Law::Constant; 2], Beyond::Continuous),
            2 => return Ok(Behaviour::IMPEDANCE),
            3 => ([Law::Constant, Law::IMPEDANCE], Beyond::Rated),
            4 => (self.exponents.map(Law::Exponent), Beyond::Rated),
            5 => ([Law::CURRENT; 2], Beyond::Continuous),
            6 => ([Law::Constant; 2], Beyond::RatedReactance),
            7 => ([Law::Constant, Law::IMPEDANCE], Beyond::RatedReactance),
            _ => {
                let zipv = self.zipv.ok_or("model 8 needs ZIPV")?;
                let law = |shares: &[f64], demand: &mut f64| {
                    let sum: f64 = shares.iter().sum();
                    *demand *= sum;
                    if sum == 0.0 {
                        Law::Constant
                    } else {
                        Law::Zip([shares[0] / sum, shares[1] / sum])
                    }
                };
                (
                    [law(&zipv[..3], &mut demand.re), law(&zipv[3..6], &mut demand.im)],
                    Beyond::Continuous,
                )
            }
        };
        let mut behaviour = self.hookup.within_limits(laws, beyond);
        match (&mut behaviour.limits, self.model, self.zipv) {
            (Some(limits), 6 | 7, _) => limits.low = 0.0,
            (Some(limits), 8, Some(zipv)) => limits.cutoff = zipv[6],
            _ => {}
        }
        Ok(behaviour)
    }
}

impl Model for Load {
    fn set(&mut self, property: &str, value: &Value, circuit: &mut Circuit) -> Outcome {
        match property {
            "kw" | "kvar" | "kva" | "xfkva" | "allocationfactor" | "kwh" | "kwhdays"
            | "cfactor" => self.set_size(property, value)?,
            "pf" => (self.power_factor, self.factor_given) = (value.power_factor()?, true),
            "model" => self.model = circuit.model_number(value, 8)?.unwrap_or(self.model),
            "cvrwatts" => self.exponents[0] = value.number()?,
            "cvrvars" => self.exponents[1] = value.number()?,
            "zipv" => {
                let given = value.numbers()?;
                self.zipv =
                    Some(std::array::from_fn(|at| given.get(at).copied().unwrap_or_default()));
            }
            "status" => self.status = value.initial(),
            "cvrcurve" => self.has_cvr_curve = true,
            "growth" => self.has_growth_shape = true,
            "rneut" => self.earthing_ohms.re = value.number()?,
            "xneut" => self.earthing_ohms.im = value.number()?,
            "yearly" | "daily" | "duty" => {
                self.hookup.shapes.set(property, value)?;
                if let Some(peak) = LoadShape::actual_peak(value, circuit)? {
                    (self.kw, self.kvar) = (peak.re, peak.im);
                    self.given =
                        if self.factor_given { Given::KwAndFactor } else { Given::KwAndKvar };
                }
            }
            _ => self.hookup.set(property, value, circuit)?,
        }
        Ok(())
    }

    fn finish_edit(&mut self, _: &mut Circuit) -> Outcome {
        if self.given == Given::Kva {
            self.kw = self.kva * self.power_factor.abs();
        }
        if self.given != Given::KwAndKvar {
            self.kvar = kvar_at(self.kw, self.power_factor);
        } else if self.kw != 0.0 || self.kvar != 0.0 {
            let sign = if self.kvar == 0.0 { 1.0 } else { (self.kw * self.kvar).signum() };
            self.power_factor = self.kw / self.kw.hypot(self.kvar) * sign;
        }
        if self.given != Given::Kva {
            self.kva = self.kw.hypot(self.kvar);
        }
        Ok(())
    }

    fn phases(&self) -> usize {
        self.hookup.phases
    }
}

impl Element for Load {
    fn add_to(&self, assembly: &mut Assembly, object: &Object) -> Outcome {
        let options = &assembly.circuit.options;
        let scale = Self::scale(options, !matches!(self.status, 'f' | 'e'));
        if self.has_growth_shape && options.year != 0.0 {
            assembly
                .warn(object, "its growth shape is not modelled; it grows at the circuit's rate");
        }
        if !self.hookup.delta {
            let terminal = self.hookup.terminal(assembly, object);
            assembly.add_earthing(
                object,
                terminal.bus,
                terminal.nodes[self.hookup.phases],
                self.earthing_ohms,
            )?;
        }
        let fixed_kvar = matches!(self.model, 6 | 7);
        let mut demand =
            Complex64::new(self.kw * scale, self.kvar * if fixed_kvar { 1.0 } else { scale });
        let behaviour = self.behaviour(&mut demand)?;
        let connections = self.hookup.add_connections(assembly, object, demand, &behaviour)?;
        self.follow_shape(assembly, object, connections.collect())
    }
}
