//! Placing, changing and removing new units and existing meters, one at a time.

use leptos::prelude::*;
use pmuplan_engine::reports::SiteEffect;
use pmuplan_engine::scenario::{Device, Goal, Preset, Question, Scenario};
use pmuplan_page::drawing::numbers::units;
use pmuplan_page::protocol::Request;
use wasm_bindgen_futures::spawn_local;

use super::{App, Grid, Wiring};
use crate::engine::Lane;

/// What most utilities have.
const USUAL_METER: &str = "power-1";

#[derive(Clone, Copy, PartialEq)]
pub enum Slot {
    /// The new unit at this bus.
    Unit(usize),
    /// The existing meter at this position in their list.
    Meter(usize),
}

impl App {
    pub fn wiring(self, slot: Slot) -> Option<Wiring> {
        let (grid, conditions) = (self.answers.grid.get()?, self.store.conditions.get());
        let unit = match slot {
            Slot::Unit(bus) => {
                self.units().into_iter().find(|unit| grid.bus_of(unit) == Some(bus))?
            }
            Slot::Meter(position) => conditions.meters.get(position)?.clone(),
        };
        let mut wiring = Wiring::read(&grid, &unit, &conditions)?;
        if matches!(slot, Slot::Unit(_)) {
            wiring.device = self.within_rules(wiring.device);
        }
        Some(wiring)
    }

    /// Observability may allow a new unit fewer circuits than its device has inputs.
    pub fn within_rules(self, mut device: Device) -> Device {
        if let Some(most) = self.rules().and_then(|rules| rules.circuits) {
            device.circuits = Some(device.circuits.map_or(most, |own| own.min(most)));
        }
        device
    }

    /// Puts a written unit in the slot, or empties it.
    pub fn fill(self, slot: Slot, unit: Option<String>) {
        let Some(grid) = self.answers.grid.get_untracked() else { return };
        if unit.is_none() {
            self.editing.set(None);
        }
        match slot {
            Slot::Unit(bus) => {
                let mut placement = self.units();
                placement.retain(|other| grid.bus_of(other) != Some(bus));
                placement.extend(unit);
                self.place(placement);
            }
            Slot::Meter(position) => self.store.edit(|scenario| {
                let meters = &mut scenario.conditions.meters;
                match (unit, position < meters.len()) {
                    (Some(unit), true) => meters[position] = unit,
                    (Some(unit), false) => meters.push(unit),
                    (None, true) => _ = meters.remove(position),
                    (None, false) => {}
                }
            }),
        }
    }

    /// Under the paper's question a unit leaves nothing to choose, so a click just removes it.
    pub(super) fn click_unit(self, grid: &Grid, bus: usize) {
        let (slot, scenario) = (Slot::Unit(bus), self.store.scenario());
        let has_choice = self.preset() != Preset::Paper
            || self.rules().is_some_and(|rules| rules.circuits.is_some());
        if self.wiring(slot).is_some() {
            return if has_choice { self.select_or_remove(slot) } else { self.fill(slot, None) };
        }
        let (name, title) = (grid.buses()[bus].name.clone(), grid.buses()[bus].title().to_owned());
        if let Some(reason) = obstacle(grid, bus, &scenario, self.units().len()) {
            return self.notice.set(Some(format!("Bus {title} {reason}.")));
        }
        if !has_choice {
            return self.fill(slot, Some(name));
        }
        if self.rules().is_some() {
            let first =
                scenario.conditions.devices.first().map(|name| scenario.conditions.device(name));
            let Some(Ok(device)) = first else { return };
            self.fill(slot, Some(Wiring::new(grid, bus, self.within_rules(device)).written(grid)));
            return self.editing.set(Some(slot));
        }
        let mut here = Question::default();
        (here.only, here.survive_loss) = (vec![name], scenario.question.survive_loss);
        let job = self.store.job(Request::Additions(self.units(), here));
        *self.pending.write() += 1;
        spawn_local(async move {
            match job.run::<Vec<SiteEffect>>(Lane::Quick).await.as_deref() {
                _ if self.store.feeder.get() != scenario.feeder => {}
                _ if self.store.conditions.get() != scenario.conditions => {}
                Ok([best, ..]) => {
                    self.fill(slot, Some(best.unit.written.clone()));
                    self.editing.set(Some(slot));
                }
                Ok([]) => self.notice.set(Some(format!("Bus {title} has such a unit already."))),
                Err(cause) => self.notice.set(Some(cause.clone())),
            }
            *self.pending.write() -= 1;
        });
    }

    pub(super) fn click_meter(self, grid: &Grid, bus: usize) {
        let conditions = self.store.conditions.get();
        let here = conditions.meters.iter().position(|meter| grid.bus_of(meter) == Some(bus));
        if let Some(position) = here {
            return self.select_or_remove(Slot::Meter(position));
        }
        let Ok(device) = conditions.device(USUAL_METER) else { return };
        let slot = Slot::Meter(conditions.meters.len());
        self.fill(slot, Some(Wiring::new(grid, bus, device).written(grid)));
        self.editing.set(Some(slot));
    }

    fn select_or_remove(self, slot: Slot) {
        match self.editing.get() == Some(slot) {
            true => self.fill(slot, None),
            false => self.editing.set(Some(slot)),
        }
    }
}

/// Why a bus cannot take a unit, when `placed` others have one.
fn obstacle(grid: &Grid, bus: usize, scenario: &Scenario, placed: usize) -> Option<String> {
    let (facts, question) = (&grid.buses()[bus], &scenario.question);
    // Observability takes no voltage as known, not even a source's.
    let is_site = facts.candidate || matches!(question.goal, Goal::Observable(_));
    let reason = if grid.holds(&scenario.conditions.installed, bus) {
        "has a micro-PMU already"
    } else if grid.holds(&question.forbid, bus) {
        "is marked as a site that cannot be used"
    } else if !is_site && facts.source {
        "is a source, so it is not a site for a new unit"
    } else if !is_site {
        "has no load, and the model keeps units off such buses"
    } else if let Some(reason) = grid.exclusion(bus, question) {
        return Some(format!("{reason}. The sites are set under Model, New units"));
    } else if scenario.view.challenge && question.goal == Goal::Units(placed) {
        return Some(format!(
            "must wait: the challenge allows {}, so remove one first",
            units(placed)
        ));
    } else {
        return None;
    };
    Some(reason.into())
}
