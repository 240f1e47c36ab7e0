//! What a smart inverter's curves ask of it, at its present voltage and output.

use crate::feeder::Curve;
use crate::feeder::inverter::{Inverter, Output, kvar_at, limit_on};
use crate::feeder::inverter_control::{Droop, ReactiveMode, VarReference, VoltWatt, WattReference};

/// An inverter, as its control finds it.
#[derive(Clone, Copy)]
pub(super) struct Sample<'a> {
    pub inverter: &'a Inverter,
    pub output: Output,
    pub voltage_pu: f64,
    /// With no kVA to spare, OpenDSS's volt-var takes the limit on kvar as what is available.
    pub borrows_headroom: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct VarTarget {
    pub kvar: f64,
    /// The kvar of which the tolerance is a share.
    pub reference_kvar: f64,
    /// What the kW must come down to, to go with this kvar.
    pub most_kw: Option<f64>,
    pub power_factor: Option<f64>,
}

#[derive(Clone, Copy)]
pub(super) struct WattTarget {
    /// The most that it may deliver, as a share of the reference.
    pub share: f64,
    pub reference_kw: f64,
}

impl Sample<'_> {
    /// `setpoint_pu` is that of a droop.
    pub fn var_target(&self, mode: &ReactiveMode, setpoint_pu: f64) -> VarTarget {
        match mode {
            ReactiveMode::VoltVar(curve, reference) => {
                let share = curve.at(self.voltage_pu);
                let reference_kvar = self.headroom_kvar(share, *reference);
                self.limited(share * reference_kvar, *reference)
            }
            ReactiveMode::WattVar(..) | ReactiveMode::WattPf(_)
                if self.inverter.rated_kw == 0.0 =>
            {
                VarTarget::default()
            }
            ReactiveMode::WattVar(curve, reference) => {
                Self { borrows_headroom: false, ..*self }.watt_var(curve, *reference)
            }
            ReactiveMode::WattPf(curve) => self.watt_pf(curve),
            ReactiveMode::Droop(droop) => self.droop(droop, setpoint_pu),
        }
    }

    /// Whether `mode` wants kvar that only spare kVA can give, and there is none.
    pub fn is_starved(&self, mode: &ReactiveMode) -> bool {
        let needs_room = match mode {
            ReactiveMode::VoltVar(curve, VarReference::Available) => {
                curve.at(self.voltage_pu) != 0.0
            }
            ReactiveMode::WattVar(_, reference) => *reference == VarReference::Available,
            ReactiveMode::Droop(droop) => !droop.var_priority,
            _ => false,
        };
        needs_room && self.output.kw.abs() >= self.inverter.kva
    }

    /// For reactive power of the sign of `wanted`.
    fn headroom_kvar(&self, wanted: f64, reference: VarReference) -> f64 {
        let available_kvar = self.inverter.room_beside(self.output.kw);
        if reference == VarReference::Available && (available_kvar > 0.0 || !self.borrows_headroom)
        {
            return available_kvar;
        }
        limit_on(wanted, self.inverter.kvar_limits)
    }

    fn limited(&self, kvar: f64, reference: VarReference) -> VarTarget {
        let reference_kvar = self.headroom_kvar(kvar, reference);
        let mut most_kvar = reference_kvar.min(limit_on(kvar, self.output.kvar_limits));
        if self.inverter.watt_priority && reference == VarReference::Maximum {
            most_kvar = most_kvar.min(self.inverter.room_beside(self.output.kw));
        }
        let kvar = kvar.abs().min(most_kvar).copysign(kvar);
        VarTarget { kvar, reference_kvar, ..VarTarget::default() }
    }

    /// The power at which the curves of watt-pf and watt-var are read.
    fn offered_kw(&self) -> f64 {
        self.inverter.panel_kw() * self.inverter.allowed_share
    }

    fn watt_pf(&self, curve: &Curve) -> VarTarget {
        let inverter = self.inverter;
        let factor = curve.at(self.offered_kw() / inverter.rated_kw).clamp(-1.0, 1.0);
        let has_priority = inverter.watt_priority || inverter.power_factor_priority;
        let kw = if has_priority { self.output.kw } else { self.offered_kw() };
        let target = self.limited(kvar_at(kw, factor), VarReference::Maximum);
        VarTarget { power_factor: Some(factor), ..target }
    }

    /// At a limit, the kW comes down along the curve.
    fn watt_var(&self, curve: &Curve, reference: VarReference) -> VarTarget {
        let (kva, base_kw) = (self.inverter.kva, self.inverter.kva.min(self.inverter.rated_kw));
        let offered = self.offered_kw() / base_kw;
        let (mut kw_share, mut share) = (1.0, curve.at(offered));
        let reference_kvar = self.headroom_kvar(share, reference);
        let most = (limit_on(share, self.output.kvar_limits) / reference_kvar).min(1.0);
        if share != 0.0 && share.abs() >= most {
            share = most.copysign(share);
            kw_share = curve.reaches(share).unwrap_or(1.0);
        }
        if (self.offered_kw() * kw_share).hypot(share * reference_kvar) > kva {
            // Where this piece of the curve, kvar = slope kW + offset, meets the circle of kVA.
            let ([x, y], slope) = curve.piece(offered.next_up());
            let (offset, slope) =
                ((y - slope * x) * reference_kvar, slope * reference_kvar / base_kw);
            let squares = 1.0 + slope * slope;
            let root = (squares * kva * kva - offset * offset).max(0.0).sqrt();
            kw_share = (root - slope * offset) / squares / base_kw;
            share = curve.at(kw_share);
        }
        VarTarget {
            kvar: share * reference_kvar,
            reference_kvar,
            most_kw: self.inverter.has_panels().then_some(kw_share * base_kw),
            power_factor: None,
        }
    }

    fn droop(&self, droop: &Droop, setpoint_pu: f64) -> VarTarget {
        let inverter = self.inverter;
        let wanted = inverter.kva * (droop.bias - droop.slope * (self.voltage_pu - setpoint_pu));
        let room_kvar = inverter.room_beside(if droop.var_priority { 0.0 } else { self.output.kw });
        let own_kvar = inverter.kva * limit_on(wanted, droop.limits);
        // OpenDSS applies the limit on generating to both directions.
        let most_kvar = room_kvar.min(own_kvar).min(inverter.kvar_limits[0]);
        let kvar = wanted.abs().min(most_kvar).copysign(wanted);
        let most_kw = Some(inverter.room_beside(kvar))
            .filter(|&room_kw| droop.var_priority && room_kw < self.output.kw);
        VarTarget { kvar, reference_kvar: inverter.kva, most_kw, power_factor: None }
    }

    pub fn watt_target(&self, mode: &VoltWatt) -> WattTarget {
        let inverter = self.inverter;
        let allowed_kw = inverter.allowed_share * inverter.rated_kw;
        let reference_kw = match mode.reference {
            WattReference::Available if inverter.has_panels() => inverter.panel_kw(),
            WattReference::Available => self.output.kw.abs(),
            WattReference::Rated => inverter.rated_kw,
            WattReference::Allowed => allowed_kw,
            WattReference::Kva => inverter.kva,
        };
        let share = match inverter.battery_kw() {
            _ if inverter.is_idling() => 1.0,
            Some(kw) if kw < 0.0 => mode.charging.at(self.voltage_pu),
            _ => mode.generating.at(self.voltage_pu),
        };
        let (wanted_kw, room_kw) = (share * reference_kw, inverter.room_beside(self.output.kvar));
        let share = if wanted_kw > allowed_kw {
            allowed_kw / reference_kw
        } else if wanted_kw > room_kw && !inverter.watt_priority {
            room_kw / reference_kw
        } else {
            share.clamp(0.0, 1.0)
        };
        WattTarget { share, reference_kw }
    }
}
