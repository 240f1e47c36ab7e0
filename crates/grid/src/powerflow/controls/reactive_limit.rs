//! A generator holds its voltage only while its reactive power is within its limits.

use super::{Device, Instruments, Move, State};
use crate::feeder::controls::ReactiveLimit;
use crate::feeder::{Feeder, VoltageHold};

const HOLDING: u64 = 0;
const AT_LEAST: u64 = 1;
const AT_MOST: u64 = 2;

impl Device for ReactiveLimit {
    fn name<'a>(&'a self, feeder: &'a Feeder) -> &'a str {
        self.connections.first().map_or("", |&connection| &feeder.connections[connection].name)
    }

    fn start(&self, feeder: &Feeder) -> Option<State> {
        self.connections
            .iter()
            .all(|&connection| connection < feeder.connections.len())
            .then(State::default)
    }

    fn next(&self, state: State, instruments: &Instruments) -> Option<Move> {
        let (mut excess_pu, mut mvar) = (0.0, 0.0);
        for &connection in &self.connections {
            // A connection that has been emptied holds nothing.
            instruments.feeder.connections[connection].holds?;
            let (voltage_pu, generated) =
                instruments.connection(connection).unwrap_or((self.voltage_pu, 0.0));
            excess_pu += voltage_pu - self.voltage_pu;
            mvar += generated;
        }
        let position = match state.position {
            HOLDING if mvar > self.range_mvar[1] => AT_MOST,
            HOLDING if mvar < self.range_mvar[0] => AT_LEAST,
            AT_MOST if excess_pu > 0.0 => HOLDING,
            AT_LEAST if excess_pu < 0.0 => HOLDING,
            _ => return None,
        };
        // This is part of the power flow, so it comes before any relay.
        Some(Move { to: State { position, ..state }, delay_s: f64::NEG_INFINITY })
    }

    fn apply(&self, state: State, feeder: &mut Feeder) {
        let limit = state.position.checked_sub(AT_LEAST).map(|end| self.range_mvar[end as usize]);
        for &connection in &self.connections {
            let connection = &mut feeder.connections[connection];
            connection.demand_mva.im = -limit.unwrap_or_default() / self.connections.len() as f64;
            connection.holds =
                limit.is_none().then_some(VoltageHold { voltage_pu: self.voltage_pu, share: 1.0 });
        }
    }
}
