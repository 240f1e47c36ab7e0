//! The classes of OpenDSS object: their defaults, their properties and their place in a feeder.

mod cap_control;
mod capacitor;
mod conductor;
mod curves;
mod exp_control;
mod fleet;
mod generator;
mod geometry;
mod hookup;
mod inv_control;
mod inverter;
mod line;
mod line_code;
mod line_constants;
mod load;
mod load_shape;
mod protection;
mod pv_system;
mod reactor;
mod reg_control;
mod storage;
mod switch;
mod transformer;
mod two_sided;
mod vsource;

pub use cap_control::CapControl;
pub use capacitor::Capacitor;
pub use conductor::{Conductor, Screen};
pub use curves::Curve;
pub use exp_control::ExpControl;
pub use fleet::warn_of_earlier_orders;
pub use generator::Generator;
pub use geometry::{Geometry, Spacing};
pub use inv_control::InvControl;
pub use line::Line;
pub use line_code::LineCode;
pub use load::Load;
pub use load_shape::LoadShape;
pub use protection::{Kind, Protection, TimeCurrentCurve};
pub use pv_system::PvSystem;
pub use reactor::Reactor;
pub use reg_control::RegControl;
pub use storage::Storage;
pub use switch::Switch;
pub use transformer::Transformer;
pub use vsource::Vsource;

/// What every class needs.
mod prelude {
    pub use std::any::Any;
    pub use std::f64::consts::TAU;

    pub use num_complex::Complex64;
    pub use pmuplan_grid::feeder::inverter::kvar_at;
    pub use pmuplan_grid::feeder::schedule::Follower;

    pub(super) use super::super::assembly::{Assembly, Element};
    pub(super) use super::super::circuit::{Circuit, Level, Model, Object, ObjectRef};
    pub(super) use super::super::matrix::{self, Matrix};
    pub(super) use super::super::options::{EarthModel, Options, Period};
    pub(super) use super::super::schedule::ShapeNames;
    pub(super) use super::super::value::Value;
    pub(super) use super::super::{Outcome, limits};

    pub const SQRT_3: f64 = 1.732_050_807_568_877_2;

    /// The voltage across each phase of an element rated `kv`: that is line to line for two or
    /// three phases, and otherwise the phase's own.
    pub fn phase_volts(kv: f64, phases: usize, delta: bool) -> f64 {
        if !delta && matches!(phases, 2 | 3) { kv * 1e3 / SQRT_3 } else { kv * 1e3 }
    }
}

use prelude::*;

/// The object's model, as a part of the feeder.
pub fn of(object: &Object) -> Outcome<&dyn Element> {
    fn cast<T: Element>(object: &Object) -> Option<&dyn Element> {
        Some(object.model::<T>()?)
    }
    let casts = [
        cast::<CapControl>,
        cast::<Capacitor>,
        cast::<ExpControl>,
        cast::<Generator>,
        cast::<InvControl>,
        cast::<Line>,
        cast::<Load>,
        cast::<Unmodelled>,
        cast::<Protection>,
        cast::<PvSystem>,
        cast::<Reactor>,
        cast::<RegControl>,
        cast::<Storage>,
        cast::<Switch>,
        cast::<Transformer>,
        cast::<Vsource>,
    ];
    casts.iter().find_map(|cast| cast(object)).ok_or_else(|| "it is no circuit element".into())
}

/// What cannot affect a snapshot.
#[derive(Clone)]
pub struct Inert;

impl Model for Inert {
    fn set(&mut self, _: &str, _: &Value, _: &mut Circuit) -> Outcome {
        Ok(())
    }
}

#[derive(Clone)]
pub enum Unmodelled {
    LeftOut,
    /// It joins buses, so that the feeder would fall apart without it.
    Refused,
}

impl Model for Unmodelled {
    fn set(&mut self, _: &str, _: &Value, _: &mut Circuit) -> Outcome {
        Ok(())
    }
}

impl Element for Unmodelled {
    fn add_to(&self, assembly: &mut Assembly, object: &Object) -> Outcome {
        let class = object.class.name;
        match self {
            Self::LeftOut => {
                assembly.warn(object, &format!("{class} is not modelled, and is left out"))
            }
            Self::Refused => return Err(format!("{class} is not modelled; replace or disable it")),
        }
        Ok(())
    }
}
