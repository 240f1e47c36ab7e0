//! How loads, generation and sources change with the hour.

use std::sync::Arc;

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::controls::Signal;
use super::inverter::{Orders, Supply};
use super::{Control, Curve, Feeder, is_default};
use crate::{Error, Result};

/// A century, which is more than any study runs.
const LAST_HOUR: f64 = 876_600.0;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Schedule {
    /// Shared, because a feeder is copied for each study and shapes are long.
    pub shapes: Arc<[Shape]>,
    pub followers: Vec<Follower>,
    /// Given only when an hour is asked for.
    #[serde(skip_serializing_if = "is_default")]
    pub warnings: Vec<String>,
    /// Why the shapes could not be read. That too matters only when an hour is asked for.
    #[serde(skip_serializing_if = "is_default")]
    pub fault: Option<String>,
}

/// A series that repeats after its last point.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Shape {
    pub times: Times,
    pub values: Vec<f64>,
    /// For reactive power, where that has values of its own.
    #[serde(default, skip_serializing_if = "is_default")]
    pub reactive_values: Vec<f64>,
    /// Each value holds until the next.
    #[serde(default, skip_serializing_if = "is_default")]
    pub stepped: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Times {
    /// The first point is at the end of the first interval. An hour takes the nearest point.
    IntervalH(f64),
    /// Rising. An hour between two points is interpolated.
    Hours(Vec<f64>),
}

/// Something that follows a shape. Shapes, connections and the rest go by their positions.
/// A shape of `None` is 1 at every hour.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Follower {
    /// A load or a generator. Its figures are for each connection, where the shape is 1.
    Demand {
        connections: Vec<usize>,
        shape: Option<usize>,
        mw: f64,
        /// `None` leaves the reactive power as it is.
        mvar: Option<f64>,
        /// Gives the reactive power wherever `mvar` and the shape give none.
        #[serde(default, skip_serializing_if = "is_default")]
        mvar_per_mw: f64,
    },
    Panels {
        inverter: usize,
        irradiance: Option<usize>,
        /// Where the irradiance and the curve of the temperature are both 1.
        dc_kw: f64,
        /// A shape of temperatures, and the share of the power at each.
        temperature: Option<(usize, Curve)>,
    },
    /// The shape is the share of the rated kW that it discharges.
    Battery { inverter: usize, shape: Option<usize> },
    /// Its voltage is the shape's value times this.
    Source { source: usize, shape: usize, voltage_pu: Vec<Complex64> },
}

impl Shape {
    /// The active and the reactive value; `None` if the series do not fit their times.
    fn at(&self, hour: f64) -> Option<[f64; 2]> {
        let reactive =
            if self.reactive_values.is_empty() { &self.values } else { &self.reactive_values };
        let (before, after, along) = self.place(hour)?;
        let value = |series: &[f64]| {
            let (from, to) = (series.get(before)?, series.get(after)?);
            Some(from + along * (to - from))
        };
        Some([value(&self.values)?, value(reactive)?])
    }

    /// The points on each side of `hour`, and how far it is from the one to the other.
    fn place(&self, hour: f64) -> Option<(usize, usize, f64)> {
        match &self.times {
            Times::IntervalH(interval_h) => {
                let intervals = hour / interval_h;
                let number =
                    if self.stepped { intervals.floor() } else { intervals.round_ties_even() };
                let point = (number - 1.0).rem_euclid(self.values.len() as f64) as usize;
                Some((point, point, 0.0))
            }
            Times::Hours(hours) => {
                let period = *hours.last()?;
                let hour = if hour > period { hour % period } else { hour };
                let after = hours.partition_point(|&at| at <= hour);
                let before = after.saturating_sub(1);
                if self.stepped || after == 0 || after == hours.len() {
                    return Some((before, before, 0.0));
                }
                Some((before, after, (hour - hours[before]) / (hours[after] - hours[before])))
            }
        }
    }
}

impl Follower {
    /// `None` if it refers to something that the feeder lacks.
    fn follow(&self, values: &[[f64; 2]], feeder: &mut Feeder) -> Option<()> {
        let of = |shape: Option<usize>| shape.map_or(Some([1.0; 2]), |at| values.get(at).copied());
        match self {
            Self::Demand { connections, shape, mw, mvar, mvar_per_mw } => {
                let [active, reactive] = of(*shape)?;
                for &at in connections {
                    let demand = &mut feeder.connections.get_mut(at)?.demand_mva;
                    demand.re = mw * active;
                    demand.im = match mvar.map(|mvar| mvar * reactive) {
                        None => demand.im,
                        Some(0.0) => mvar_per_mw * demand.re,
                        Some(mvar) => mvar,
                    };
                }
            }
            Self::Panels { inverter, irradiance, dc_kw, temperature } => {
                let mut dc_kw = dc_kw * of(*irradiance)?[0];
                if let Some((shape, share)) = temperature {
                    dc_kw *= share.at(values.get(*shape)?[0]);
                }
                feeder.inverters.get_mut(*inverter)?.supply = Supply::Panels { dc_kw };
                feeder.update_inverter(*inverter)?;
            }
            Self::Battery { inverter, shape } => {
                let battery = feeder.inverters.get_mut(*inverter)?;
                let Supply::Battery { ordered_kw, .. } = &mut battery.supply else { return None };
                *ordered_kw = battery.rated_kw * of(*shape)?[0];
                feeder.update_inverter(*inverter)?;
            }
            Self::Source { source, shape, voltage_pu } => {
                let size = values.get(*shape)?[0];
                feeder.sources.get_mut(*source)?.voltage_pu =
                    voltage_pu.iter().map(|voltage| voltage * size).collect();
            }
        }
        Some(())
    }
}

#[doc(hidden)]
impl Feeder {
    /// Moves loads, generation, sources and clocks to `hour`, counted from the shapes' start.
    pub fn set_hour(&mut self, hour: f64) -> Result<()> {
        if !(0.0..=LAST_HOUR).contains(&hour) {
            let cause = format!("it must be from 0 to {LAST_HOUR}, not {hour}");
            return Err(Error::setting("hour", cause));
        }
        let schedule = self.schedule.clone();
        if let Some(fault) = schedule.fault {
            return Err(Error::setting("hour", format!("the shapes cannot be used: {fault}")));
        }
        let values: Option<Vec<_>> = schedule.shapes.iter().map(|shape| shape.at(hour)).collect();
        let followed = values.and_then(|values| {
            schedule.followers.iter().try_for_each(|follower| follower.follow(&values, self))
        });
        if followed.is_none() {
            let cause = "its schedule has an empty shape, or refers to something that it lacks";
            return Err(Error::network(&self.name, cause));
        }
        let has_clock = self.set_clocks(hour % 24.0);
        self.warnings.extend(schedule.warnings);
        if schedule.followers.is_empty() && !has_clock {
            self.warnings.push(
                "The hour changes nothing: the feeder has no daily or yearly shapes. Only OpenDSS \
                 scripts give them, and a link holds them only if it was made with an hour."
                    .into(),
            );
        }
        Ok(())
    }

    /// Whether there are any.
    fn set_clocks(&mut self, hour_of_day: f64) -> bool {
        let mut found = false;
        for control in &mut self.controls {
            if let Control::Capacitor(switch) = control
                && let Signal::Clock(hour) = &mut switch.signal
            {
                (*hour, found) = (hour_of_day, true);
            }
        }
        found
    }

    fn update_inverter(&mut self, at: usize) -> Option<()> {
        let inverter = self.inverters.get(at).filter(|found| found.fits(&self.connections))?;
        inverter.deliver(inverter.output(Orders::default()), &mut self.connections);
        Some(())
    }

    /// A copy without what only an hour needs; `None` if there is nothing to leave out.
    pub fn without_schedule(&self) -> Option<Self> {
        if is_default(&self.schedule) {
            return None;
        }
        let mut feeder = Self { schedule: Schedule::default(), ..self.clone() };
        feeder.forget_uncontrolled_inverters();
        Some(feeder)
    }

    /// With no schedule and no control, their connections say all that there is to say.
    pub fn forget_uncontrolled_inverters(&mut self) {
        if !self.controls.iter().any(|control| matches!(control, Control::Inverter(_))) {
            self.inverters.clear();
        }
    }
}
