//! What the user can do to a scenario, wherever on the page they do it.

use leptos::prelude::*;
use pmuplan_engine::scenario::{Goal, Scenario};
use pmuplan_page::drawing::marks::Mark;
use pmuplan_page::drawing::numbers::units;
use pmuplan_page::verdict::Best;

use super::{App, Grid};

/// What a click on a bus sets or clears.
#[derive(Clone, Copy, PartialEq)]
pub enum Tool {
    Unit,
    Installed,
    Scada,
    ZeroInjection,
    Forbid,
    /// Nothing: it only shows the bus's figures, for screens without a hovering pointer.
    Inspect,
}

impl Tool {
    pub fn mark(self) -> Option<Mark> {
        match self {
            Self::Unit => Some(Mark::Unit),
            Self::Installed => Some(Mark::Installed),
            Self::Scada => Some(Mark::Scada),
            Self::ZeroInjection => Some(Mark::ZeroInjection),
            Self::Forbid => Some(Mark::Forbidden),
            Self::Inspect => None,
        }
    }

    /// The buses that this tool has marked. Units are not among these lists.
    pub fn list(self, scenario: &mut Scenario) -> Option<&mut Vec<String>> {
        match self {
            Self::Installed => Some(&mut scenario.conditions.installed),
            Self::Scada => Some(&mut scenario.conditions.scada),
            Self::ZeroInjection => Some(&mut scenario.conditions.zib),
            Self::Forbid => Some(&mut scenario.question.forbid),
            Self::Unit | Self::Inspect => None,
        }
    }
}

impl App {
    /// The units that the user sees now.
    pub fn units(self) -> Vec<String> {
        let drawn = || Some(self.answers.drawn()?.placement.clone());
        self.answers.placement.get().or_else(drawn).unwrap_or_default()
    }

    /// What the page calls the bus of this name.
    pub fn bus_title(self, name: &str) -> String {
        self.answers.grid.get().as_ref().map_or(name, |grid| grid.title_of(name)).to_owned()
    }

    pub fn bus_titles(self, names: &[String]) -> Vec<String> {
        names.iter().map(|name| self.bus_title(name)).collect()
    }

    /// Brings a bus into view, with its figures.
    pub fn show_bus(self, name: &str) {
        self.cursor.set(self.answers.grid.get().and_then(|grid| grid.find(name)));
        self.reveal.notify();
    }

    /// Sets or clears the tool's mark on a bus, or says why it cannot.
    pub fn toggle(self, tool: Tool, bus: usize) {
        let Some(grid) = self.answers.grid.get() else { return };
        let mut scenario = self.store.scenario();
        let mut buses = match tool.list(&mut scenario) {
            Some(buses) => buses.clone(),
            None if tool == Tool::Unit => self.units(),
            None => return,
        };
        if grid.holds(&buses, bus) {
            buses.retain(|name| grid.find(name) != Some(bus));
        } else if let Some(reason) = obstacle(tool, &grid, bus, &scenario, buses.len()) {
            return self.notice.set(Some(format!("Bus {} {reason}.", grid.buses()[bus].title())));
        } else {
            buses.push(grid.buses()[bus].name.clone());
        }
        if tool == Tool::Unit { self.place(buses) } else { self.mark(tool, buses) }
    }

    /// Shows the user's own placement, beside the optimum for as many units.
    pub fn place(self, buses: Vec<String>) {
        self.notice.set(None);
        self.store.edit(|scenario| {
            let goal_is_set = scenario.view.challenge || scenario.view.lesson.is_some();
            if let Goal::Units(count) = &mut scenario.question.goal
                && !buses.is_empty()
            {
                *count = if goal_is_set { buses.len().max(*count) } else { buses.len() };
            }
            scenario.placement = Some(buses);
        });
    }

    /// Gives the tool's mark to exactly these buses.
    pub fn mark(self, tool: Tool, buses: Vec<String>) {
        let Some(grid) = self.answers.grid.get() else { return };
        self.notice.set(None);
        self.store.edit(|scenario| {
            let free = |unit: &String| grid.find(unit).is_some_and(|bus| !grid.holds(&buses, bus));
            if let (Tool::Installed | Tool::Forbid, Some(own)) = (tool, &mut scenario.placement) {
                own.retain(free);
            }
            if let (Tool::Installed, Some(kept)) = (tool, &mut scenario.view.compare) {
                kept.retain(free);
            }
            if let Some(list) = tool.list(scenario) {
                *list = buses;
            }
        });
    }

    /// Asks a new question, and shows its optimum.
    pub fn set_goal(self, goal: Goal) {
        self.store.slide(|scenario| {
            scenario.question.goal = goal;
            scenario.placement = None;
        });
    }

    /// Ends the search, and keeps its best placement and its bound.
    pub fn stop_search(self) {
        let progress = self.answers.search.current();
        let best = progress.map_or(Best::PENDING, |outcome| Best::from_outcome(&outcome, false));
        self.answers.curve.stop();
        self.store.look(|view| view.stopped = Some(best.to_stopped()));
    }
}

/// Why a bus cannot take the tool's mark, when `marked` buses have it already.
fn obstacle(
    tool: Tool,
    grid: &Grid,
    bus: usize,
    scenario: &Scenario,
    marked: usize,
) -> Option<String> {
    let facts = &grid.buses()[bus];
    let reason = match tool {
        Tool::ZeroInjection if facts.zero_injection => "has no load already",
        Tool::Unit if grid.holds(&scenario.conditions.installed, bus) => "has a micro-PMU already",
        Tool::Unit if grid.holds(&scenario.question.forbid, bus) => {
            "is marked as a site that cannot be used"
        }
        Tool::Unit | Tool::Forbid if !facts.candidate && facts.source => {
            "is a source, so it is not a site for a new unit"
        }
        Tool::Unit if !facts.candidate => "has no load, and the model keeps units off such buses",
        Tool::Unit if scenario.view.challenge && scenario.question.goal == Goal::Units(marked) => {
            return Some(format!(
                "must wait: the challenge allows {}, so remove one first",
                units(marked)
            ));
        }
        _ => return None,
    };
    Some(reason.into())
}
