//! The settings of a scenario, on a changed copy of its feeder.

use std::sync::Arc;

use pmuplan_grid::feeder::{Feeder, Switchgear};

use super::Solved;
use crate::Result;
use crate::scenario::{FeederChoice, Scenario};

impl Scenario {
    /// Moves to another feeder. It keeps each setting whose buses, loads, branches and circuits are
    /// still there, and returns the others in words.
    pub fn move_to(&mut self, feeder: Arc<Feeder>) -> Result<Vec<String>> {
        let (gear, mut dropped) = (Switchgear::new(&feeder)?, Vec::new());
        let mut is_kept = |role: &str, name: &str, exists: bool| {
            dropped.extend((!exists).then(|| format!("{role} {name}")));
            exists
        };
        let is_bus = |name: &str| gear.bus(name).is_some();
        let Self { conditions, question, placement, view, .. } = self;
        for (role, names) in [
            ("the SCADA meter at", &mut conditions.scada),
            ("the micro-PMU at", &mut conditions.installed),
            ("no load at", &mut conditions.zib),
            ("watched bus", &mut conditions.watch),
            ("forbidden site", &mut question.forbid),
            ("allowed site", &mut question.only),
        ] {
            names.retain(|name| is_kept(role, name, is_bus(name)));
        }
        question.costs.retain(|name, _| is_kept("the cost at", name, is_bus(name)));
        conditions.loads.retain(|name, _| is_kept("the edited load at", name, is_bus(name)));
        conditions.load_sigma_at.retain(|name, _| {
            let is_load = feeder.connections.iter().any(|own| own.name.eq_ignore_ascii_case(name));
            is_kept("the uncertainty of", name, is_load || is_bus(name))
        });
        conditions.open.retain(|text| is_kept("opened", text, gear.find(text, false).is_ok()));
        conditions.close.retain(|text| is_kept("closed", text, gear.find(text, true).is_ok()));
        // Half of a branch exchange would be another state than the user meant.
        conditions.states.retain(|state| {
            let switches = super::states::positions(&gear, &state.open, &state.close);
            is_kept("state", &state.name, switches.is_ok())
        });

        let solved = Solved::each_state(&feeder, conditions)?.swap_remove(0);
        let units = [placement.as_mut(), view.compare.as_mut()].into_iter().flatten();
        for (role, units) in
            units.map(|own| ("unit", own)).chain([("meter", &mut conditions.meters)])
        {
            units.retain(|text| {
                is_kept(role, text, solved.is_switched_off(text) || solved.meter("", text).is_ok())
            });
        }
        (view.stopped, view.unit) = (None, None);
        self.feeder = FeederChoice::Own(feeder.clone());
        Ok(dropped)
    }
}
