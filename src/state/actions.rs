//! What the user can do to a scenario, wherever on the page they do it.

use leptos::prelude::*;
use pmuplan_engine::reports::written;
use pmuplan_engine::scenario::{Goal, Preset, Scenario};
use pmuplan_page::drawing::marks::Mark;
use pmuplan_page::verdict::Best;

use super::{App, Part};

/// What a click on a bus sets or clears.
#[derive(Clone, Copy, PartialEq)]
pub enum Tool {
    Unit,
    Installed,
    Scada,
    /// An existing meter of any kind.
    Meter,
    ZeroInjection,
    Forbid,
    /// The feeder itself: a line's switch, or a bus's load.
    Edit,
    /// Nothing: it only shows the bus's figures, for screens without a hovering pointer.
    Inspect,
}

impl Tool {
    pub fn mark(self) -> Option<Mark> {
        match self {
            Self::Unit => Some(Mark::Unit),
            Self::Installed => Some(Mark::Installed),
            Self::Scada => Some(Mark::Scada),
            Self::Meter => Some(Mark::Meter),
            Self::ZeroInjection => Some(Mark::ZeroInjection),
            Self::Forbid => Some(Mark::Forbidden),
            Self::Edit | Self::Inspect => None,
        }
    }

    /// The buses that this tool has marked. Units and meters are not among these lists.
    pub fn list(self, scenario: &mut Scenario) -> Option<&mut Vec<String>> {
        match self {
            Self::Installed => Some(&mut scenario.conditions.installed),
            Self::Scada => Some(&mut scenario.conditions.scada),
            Self::ZeroInjection => Some(&mut scenario.conditions.zib),
            Self::Forbid => Some(&mut scenario.question.forbid),
            Self::Unit | Self::Meter | Self::Edit | Self::Inspect => None,
        }
    }
}

impl App {
    /// The units that the user sees now, as the engine writes them.
    pub fn units(self) -> Vec<String> {
        let drawn = || Some(written(&self.answers.drawn()?.units));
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
        let Some(grid) = self.answers.grid.get() else { return };
        let bus = grid.find(name);
        if bus.is_some_and(|bus| grid.hosts[bus] != bus)
            && grid.is_folded(self.store.view.get().fold)
        {
            self.store.look(|view| view.fold = Some(false));
        }
        self.cursor.set(bus);
        self.reveal.notify();
    }

    /// Sets or clears the tool's mark on a bus, or says why it cannot.
    pub fn toggle(self, tool: Tool, bus: usize) {
        let Some(grid) = self.answers.grid.get() else { return };
        let facts = &grid.buses()[bus];
        let mut buses = match (tool, tool.list(&mut self.store.scenario())) {
            (Tool::Unit, _) => return self.click_unit(&grid, bus),
            (Tool::Meter, _) => return self.click_meter(&grid, bus),
            (Tool::Edit, _) => return self.change(Part::Load(bus)),
            (_, Some(buses)) => buses.clone(),
            (_, None) => return,
        };
        let refuse = |reason| self.notice.set(Some(format!("Bus {} {reason}.", facts.title())));
        match tool {
            _ if grid.holds(&buses, bus) => buses.retain(|name| grid.find(name) != Some(bus)),
            Tool::ZeroInjection if facts.zero_injection => return refuse("has no load already"),
            Tool::Forbid if !facts.candidate && facts.source && self.rules().is_none() => {
                return refuse("is a source, so it is not a site for a new unit");
            }
            _ => buses.push(facts.name.clone()),
        }
        self.mark(tool, buses);
    }

    /// Shows the user's own placement, beside the optimum for as many units.
    pub fn place(self, units: Vec<String>) {
        self.notice.set(None);
        self.store.edit(|scenario| {
            let goal_is_set = scenario.view.challenge || scenario.view.lesson.is_some();
            if let Goal::Units(count) = &mut scenario.question.goal
                && !units.is_empty()
            {
                *count = if goal_is_set { units.len().max(*count) } else { units.len() };
            }
            scenario.placement = Some(units);
        });
    }

    /// Gives the tool's mark to exactly these buses.
    pub fn mark(self, tool: Tool, buses: Vec<String>) {
        let Some(grid) = self.answers.grid.get() else { return };
        self.notice.set(None);
        let change = move |scenario: &mut Scenario| {
            let free =
                |unit: &String| grid.bus_of(unit).is_some_and(|bus| !grid.holds(&buses, bus));
            if let (Tool::Installed | Tool::Forbid, Some(own)) = (tool, &mut scenario.placement) {
                own.retain(free);
            }
            if let (Tool::Installed, Some(kept)) = (tool, &mut scenario.view.compare) {
                kept.retain(free);
            }
            if let Some(list) = tool.list(scenario) {
                list.clone_from(&buses);
            }
        };
        // Only with real devices can a mark take away a circuit that is read, or the last site.
        let is_safe =
            self.preset() == Preset::Paper && self.store.conditions.read().meters.is_empty();
        if is_safe { self.store.edit(change) } else { self.try_edit(change) }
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
        let best = self.answers.found.get().unwrap_or(Best::PENDING);
        self.store.look(|view| view.stopped = Some(best.to_stopped()));
    }
}
