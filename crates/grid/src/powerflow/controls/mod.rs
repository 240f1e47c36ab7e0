//! Lets regulators, capacitor controls and smart inverters act until none wants to.
//!
//! This is OpenDSS's static control mode. After each power flow every control says what it would
//! do and after what delay, and those with the shortest delay do it.

mod capacitor;
mod instruments;
mod inverters;
mod reactive_limit;
mod regulator;
mod resume;

use std::borrow::Cow;
use std::collections::HashSet;

use instruments::Instruments;
use inverters::Inverters;
use serde::{Deserialize, Serialize};

use super::{Solution, unearthed};
use crate::feeder::controls::{BranchEnd, Preset};
use crate::feeder::{Control, Feeder};
use crate::network::Network;
use crate::{Error, Result};

/// Whether regulators, capacitor controls and smart inverters act.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Regulators {
    #[default]
    Control,
    /// Taps, capacitors and inverters stay as the file gives them.
    Fixed,
}

/// OpenDSS gives up after 15 unless told otherwise; large feeders ask for up to this many.
const MAX_ROUNDS: usize = 100;

/// Where a control stands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
struct State {
    /// A tap's bits, a count of closed steps, or which limit holds.
    position: u64,
    /// A regulator is reversed, or a bank has been opened.
    flag: bool,
}

#[derive(Clone, Copy)]
struct Move {
    to: State,
    delay_s: f64,
}

trait Device {
    fn name<'a>(&'a self, feeder: &'a Feeder) -> &'a str;

    /// `None` if it refers to something that the feeder lacks.
    fn start(&self, feeder: &Feeder) -> Option<State>;

    fn next(&self, state: State, instruments: &Instruments) -> Option<Move>;

    fn apply(&self, state: State, feeder: &mut Feeder);

    /// Takes in what another control has done to the same equipment.
    fn observe(&self, _: &mut State, _: &Feeder) {}

    /// `None` if the next solution does not depend on it.
    fn standing(&self, _: State) -> Option<Standing> {
        None
    }
}

/// Where a control has settled.
pub enum Standing {
    Regulator { name: String, tapped: BranchEnd, tap: f64, reversed: bool },
    Bank { shunt: usize, steps_closed: u32 },
}

impl Preset {
    /// `None` if it refers to something that the feeder lacks.
    fn apply(&self, feeder: &mut Feeder) -> Option<()> {
        match self {
            Self::Tap { tapped, tap } => {
                let branch = feeder.branches.get_mut(tapped.branch)?;
                branch.terminals.get_mut(tapped.terminal)?.tap = tap.into();
            }
            Self::Bank { shunt, admittance_pu } => {
                feeder.shunts.get_mut(*shunt)?.admittance_pu.clone_from(admittance_pu);
            }
        }
        Some(())
    }
}

/// The network as its controls leave it, and its power flow.
pub fn settle(feeder: &Feeder, regulators: Regulators) -> Result<(Network, Solution)> {
    let (mut network, mut solution, _) = act(feeder, regulators, f64::INFINITY)?;
    unearthed::connect_in_delta(feeder, &mut network, &mut solution);
    Ok((network, solution))
}

/// Where the controls stand once those with delays shorter than `until_s` have acted.
pub fn standings(feeder: &Feeder, until_s: f64) -> Result<Vec<Standing>> {
    act(feeder, Regulators::Control, until_s).map(|(.., standings)| standings)
}

fn act(
    feeder: &Feeder,
    regulators: Regulators,
    until_s: f64,
) -> Result<(Network, Solution, Vec<Standing>)> {
    let dangling =
        || Error::network(&feeder.name, "a control refers to something that the feeder lacks");
    let mut present = Cow::Borrowed(feeder);
    for control in feeder.controls.iter().filter(|_| regulators != Regulators::Fixed) {
        if let Control::Preset(preset) = control {
            preset.apply(present.to_mut()).ok_or_else(dangling)?;
        }
    }
    let devices = feeder.controls.iter().filter_map(|control| match control {
        Control::ReactiveLimit(limit) => Some(limit as &dyn Device),
        _ if regulators == Regulators::Fixed => None,
        Control::Regulator(regulator) => Some(regulator),
        Control::Capacitor(switch) => Some(switch),
        Control::Preset(_) | Control::Inverter(_) => None,
    });
    let devices: Vec<_> = devices.collect();
    let states = devices.iter().map(|device| device.start(&present)).collect::<Option<Vec<_>>>();
    let mut states = states.ok_or_else(dangling)?;
    let mut inverters = match regulators {
        Regulators::Control if until_s > 0.0 => Inverters::new(feeder).ok_or_else(dangling)?,
        _ => Inverters::default(),
    };
    let (mut seen, mut last) = (HashSet::new(), None);
    let (mut network, solution) = loop {
        let mut network = Network::new(&present)?;
        let solution = resume::solve_after(feeder, &mut network, last.take())?;
        if devices.is_empty() && inverters.is_empty() {
            break (network, solution);
        }
        let instruments = Instruments::new(feeder, &network, &solution);
        let wanted = |at: usize| Some((at, devices[at].next(states[at], &instruments)?));
        let mut moves: Vec<_> = (0..devices.len()).filter_map(wanted).collect();
        let soonest_s = moves.iter().map(|(_, next)| next.delay_s).fold(f64::INFINITY, f64::min);
        // Inverters act with no delay.
        let inverters_move = soonest_s >= 0.0 && inverters.step(&instruments);
        let soonest_s = if inverters_move { 0.0 } else { soonest_s };
        moves.retain(|(_, next)| next.delay_s <= soonest_s && soonest_s < until_s);
        if inverters_move {
            inverters.deliver(present.to_mut());
        } else if moves.is_empty() {
            break (network, solution);
        } else if !seen.insert(states.clone()) || seen.len() > MAX_ROUNDS {
            let name = devices[moves[0].0].name(feeder);
            network.warnings.push(format!(
                "{name} does not settle: its band may be too narrow. The controls are left \
                 where they had got to."
            ));
            break (network, solution);
        }
        for (at, next) in moves {
            states[at] = next.to;
            devices[at].apply(next.to, present.to_mut());
        }
        devices.iter().zip(&mut states).for_each(|(device, state)| device.observe(state, &present));
        last = Some(solution);
    };
    network.warnings.extend(inverters.warnings());
    let standings = devices.iter().zip(states).filter_map(|(device, state)| device.standing(state));
    Ok((network, solution, standings.collect()))
}
