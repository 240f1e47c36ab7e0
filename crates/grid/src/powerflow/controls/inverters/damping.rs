//! A way to the curves where OpenDSS's steps hunt: each order takes shorter steps whenever it
//! overshoots, and longer ones while it does not.

use super::targets::{Sample, VarTarget, WattTarget};
use crate::feeder::inverter::Orders;

/// As a share of the inverter's kVA.
const TOLERANCE: f64 = 1e-6;

#[derive(Default)]
pub(super) struct Damper {
    vars: Approach,
    watts: Approach,
}

struct Approach {
    step: f64,
    last_gap: f64,
}

impl Default for Approach {
    fn default() -> Self {
        Self { step: 0.1, last_gap: 0.0 }
    }
}

impl Approach {
    /// Moves `order` towards `target`, and returns how far off it was.
    fn advance(&mut self, order: &mut f64, target: f64) -> f64 {
        let gap = target - *order;
        let overshot = gap * self.last_gap < 0.0;
        self.step = (self.step * if overshot { 0.5 } else { 1.15 }).clamp(1e-4, 1.0);
        self.last_gap = gap;
        *order += self.step * gap;
        gap.abs()
    }
}

impl Damper {
    /// Whether the orders were off their curves.
    pub fn step(
        &mut self,
        sample: Sample,
        (vars, watts): (Option<VarTarget>, Option<WattTarget>),
        orders: &mut Orders,
    ) -> bool {
        let mut gap = 0.0;
        if let Some(target) = vars {
            gap += self.vars.advance(orders.kvar.get_or_insert(sample.output.kvar), target.kvar);
            orders.power_factor = target.power_factor;
        }
        let most_kw = watts.map(|target| target.share * target.reference_kw);
        if let Some(most_kw) = most_kw.or(vars.and_then(|target| target.most_kw)) {
            gap += self.watts.advance(orders.most_kw.get_or_insert(most_kw), most_kw);
        }
        gap > TOLERANCE * sample.inverter.kva
    }
}
