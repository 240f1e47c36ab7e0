//! The feeder in each operating state.

use std::collections::BTreeMap;

use num_complex::Complex64;
use pmuplan_grid::feeder::{Feeder, Switch, Switchgear};

use super::Study;
use crate::scenario::{Conditions, OperatingState};
use crate::{Error, Result};

/// Each takes the memory of a study.
const MAX_STATES: usize = 64;

pub(super) struct Feeders<'a> {
    /// Each with its name, the normal one first.
    pub states: Vec<(&'a str, Feeder)>,
    /// If the normal state opens a branch, the feeder with that still closed.
    pub as_filed: Option<Feeder>,
}

pub(super) fn feeders<'a>(feeder: &Feeder, conditions: &'a Conditions) -> Result<Feeders<'a>> {
    let Conditions { states, open, close, loads, hour, .. } = conditions;
    let mut normal = feeder.clone();
    if states.is_empty() && open.is_empty() && close.is_empty() && loads.is_empty() {
        hour.map(|hour| normal.set_hour(hour)).transpose()?;
        return Ok(Feeders { states: vec![(OperatingState::NORMAL, normal)], as_filed: None });
    }
    check(states)?;
    let gear = Switchgear::new(feeder)?;
    let normal_positions = positions(&gear, open, close)?;
    let own_positions = states.iter().map(|state| {
        positions(&gear, &state.open, &state.close).map_err(|error| blamed(&state.name, &error))
    });
    let own_positions = own_positions.collect::<Result<Vec<_>>>()?;
    let switches = own_positions.iter().chain([&normal_positions]).flat_map(BTreeMap::keys);
    if switches.filter(|&&switch| normal.keep_apart(switch)).count() > 0 {
        normal.warnings.push(
            "A switch of no impedance is opened or closed, so its two sides count as two buses."
                .into(),
        );
    }
    let loads = loads.iter().map(|(name, &[mw, mvar])| match gear.bus(name) {
        None => Err(Error::setting("loads", format!("the feeder has no bus named '{name}'"))),
        Some(bus) if mw.abs() + mvar.abs() < 1e9 => {
            Ok((gear.section(bus), Complex64::new(mw, mvar)))
        }
        Some(_) => {
            Err(Error::setting("loads", format!("bus {name} cannot draw {mw} MW and {mvar} Mvar")))
        }
    });
    let loads = loads.collect::<Result<Vec<_>>>()?;

    let in_state = |state: &OperatingState, own_positions: BTreeMap<Switch, bool>| {
        let mut own = normal.clone();
        state.hour.or(*hour).map(|hour| own.set_hour(hour)).transpose()?;
        loads.iter().for_each(|(buses, demand_mva)| own.set_load(feeder, buses, *demand_mva));
        own.scale(state.load, state.generation);
        own.switch(&normal_positions.clone().into_iter().chain(own_positions).collect());
        Ok(own)
    };
    let mut all = vec![(OperatingState::NORMAL, in_state(&Default::default(), BTreeMap::new())?)];
    for (state, own_positions) in states.iter().zip(own_positions) {
        let own = in_state(state, own_positions).map_err(|error| blamed(&state.name, &error))?;
        all.push((&state.name, own));
    }
    Ok(Feeders { states: all, as_filed: (!open.is_empty()).then_some(normal) })
}

fn check(states: &[OperatingState]) -> Result<()> {
    if states.len() > MAX_STATES {
        let cause = format!("there are {}; the limit is {MAX_STATES}", states.len());
        return Err(Error::setting("states", cause));
    }
    for (index, state) in states.iter().enumerate() {
        state.check()?;
        if states[..index].iter().any(|earlier| earlier.name == state.name) {
            return Err(Error::setting("state", format!("two are named '{}'", state.name)));
        }
    }
    Ok(())
}

/// For each switch that is named, whether it is to be closed.
pub(super) fn positions(
    gear: &Switchgear,
    open: &[String],
    close: &[String],
) -> Result<BTreeMap<Switch, bool>> {
    let mut positions = BTreeMap::new();
    for (branches, closes) in [(open, false), (close, true)] {
        for branch in branches {
            for switch in gear.find(branch, closes)? {
                if positions.insert(switch, closes) == Some(!closes) {
                    let cause = format!("{branch} is among the open ones too");
                    return Err(Error::setting("closed branches", cause));
                }
            }
        }
    }
    Ok(positions)
}

pub(super) fn blamed(state: &str, error: &Error) -> Error {
    Error::setting("state", format!("'{state}': {error}"))
}

impl Study {
    pub(super) fn add_state(&mut self, other: Study) {
        let (own, name) = (&mut self.solved.network.warnings, &other.solved.name);
        let new: Vec<_> = (other.solved.network.warnings.iter())
            .filter(|warning| !own.contains(warning))
            .map(|warning| format!("In state '{name}': {warning}"))
            .collect();
        own.extend(new);
        // The searches take the normal state's for all.
        self.model.rounding = self.model.rounding.max(other.model.rounding);
        self.others.push(other);
    }

    /// Each of them as a study of its own, the normal one first.
    pub(super) fn states(&self) -> impl Iterator<Item = &Study> {
        std::iter::once(self).chain(&self.others)
    }

    /// Whether an operating state of this name is judged.
    pub fn has_state(&self, name: &str) -> bool {
        self.state_number(name).is_ok()
    }

    pub(super) fn state_number(&self, name: &str) -> Result<usize> {
        self.states().position(|state| state.solved.name == name).ok_or_else(|| {
            let names = pmuplan_grid::network::listed(self.states().map(|own| &own.solved.name));
            Error::setting("state", format!("there is no '{name}'; choose from {names}"))
        })
    }

    pub(super) fn numbered(&self, state: usize) -> &Study {
        state.checked_sub(1).map_or(self, |other| &self.others[other])
    }
}
