//! A tap changer's relay.

use super::{Device, Instruments, Move, Standing, State};
use crate::feeder::Feeder;
use crate::feeder::controls::{Band, BranchEnd, Regulator};

/// Of the steps that seem to be needed, OpenDSS takes this share at once.
const SHARE_AT_ONCE: f64 = 0.7;

impl Regulator {
    /// The voltage that it regulates, and the winding's own.
    fn sensed_volts(&self, band: &Band, instruments: &Instruments) -> [f64; 2] {
        let (phase, own) = instruments.volts(&self.voltmeter);
        if let Some(remote) = &self.remote {
            return [instruments.volts(remote).1.norm(), own.norm()];
        }
        let current = instruments.currents_pu(self.winding).get(phase).copied().unwrap_or_default();
        let compensated = if band.scalar_drop_volts == 0.0 {
            (own + band.drop_volts * current).norm()
        } else {
            (own.norm() - band.scalar_drop_volts * current.norm()).abs()
        };
        [compensated, own.norm()]
    }

    /// Part of the way to a tap that is `change` away.
    fn step(&self, state: State, change: f64, delay_s: f64) -> Option<Move> {
        let tap = f64::from_bits(state.position);
        // In this order, so that ten steps round as they do in OpenDSS.
        let change = (change / self.tap_step).round_ties_even() * self.tap_step;
        let steps = (SHARE_AT_ONCE * change.abs() / self.tap_step).trunc().max(1.0);
        let steps = steps.min(self.most_steps_at_once.into()).copysign(change);
        let [least, most] = self.tap_range;
        let to = (tap + steps * self.tap_step).max(least).min(most);
        let moves = (to - tap) * change > 1e-9 * change.abs();
        moves.then_some(Move { to: State { position: to.to_bits(), ..state }, delay_s })
    }

    fn regulate(&self, state: State, instruments: &Instruments) -> Option<Move> {
        let tap = f64::from_bits(state.position);
        let reverse = self.reverse.filter(|_| state.flag);
        if let Some(delay_s) = reverse.and_then(|reverse| reverse.neutral_delay_s) {
            return self.step(state, 1.0 - tap, delay_s);
        }
        let band = reverse.map_or(self.forward, |reverse| reverse.band);
        let looks_back = reverse.is_some_and(|reverse| !reverse.cogeneration);
        let [sensed, own] = self.sensed_volts(&band, instruments);
        let sensed = if looks_back { sensed / tap } else { sensed };
        let wanted = match self.limit_volts {
            _ if own == 0.0 => return None,
            Some(limit) if own > limit => limit - own,
            _ if (band.centre_volts - sensed).abs() <= band.width_volts / 2.0 => return None,
            _ => band.centre_volts - sensed,
        };
        let against = looks_back || self.tapped != self.winding.terminal;
        let strayed = 2.0 * (self.forward.centre_volts - sensed).abs() / self.forward.width_volts;
        let delay_s = self.delay_s / if self.inverse_time { strayed.min(10.0) } else { 1.0 };
        self.step(state, wanted / self.rated_volts * if against { -1.0 } else { 1.0 }, delay_s)
    }

    fn turn_round(&self, state: State, instruments: &Instruments) -> Option<Move> {
        let reverse = self.reverse?;
        let forward_mw = -instruments.power_mva(self.winding).re;
        let against_mw = if state.flag { forward_mw } else { -forward_mw };
        let to = State { flag: !state.flag, ..state };
        (against_mw > reverse.threshold_mw).then_some(Move { to, delay_s: reverse.delay_s })
    }
}

impl Device for Regulator {
    fn name<'a>(&'a self, _: &'a Feeder) -> &'a str {
        &self.name
    }

    fn start(&self, feeder: &Feeder) -> Option<State> {
        self.winding.find(feeder)?;
        let tap = BranchEnd { terminal: self.tapped, ..self.winding }.find(feeder)?.tap;
        let fits = self.remote.iter().chain([&self.voltmeter]).all(|meter| meter.fits(feeder));
        let flag = self.reverse.is_some_and(|reverse| reverse.engaged);
        fits.then_some(State { position: tap.re.to_bits(), flag })
    }

    fn next(&self, state: State, instruments: &Instruments) -> Option<Move> {
        let moves = [self.turn_round(state, instruments), self.regulate(state, instruments)];
        moves.into_iter().flatten().min_by(|a, b| a.delay_s.total_cmp(&b.delay_s))
    }

    fn apply(&self, state: State, feeder: &mut Feeder) {
        let terminal = &mut feeder.branches[self.winding.branch].terminals[self.tapped];
        terminal.tap = f64::from_bits(state.position).into();
    }

    fn standing(&self, state: State) -> Option<Standing> {
        Some(Standing::Regulator {
            name: self.name.clone(),
            tapped: BranchEnd { terminal: self.tapped, ..self.winding },
            tap: f64::from_bits(state.position),
            reversed: state.flag,
        })
    }

    fn observe(&self, state: &mut State, feeder: &Feeder) {
        state.position =
            feeder.branches[self.winding.branch].terminals[self.tapped].tap.re.to_bits();
    }
}
