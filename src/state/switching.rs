//! Changing the feeder itself: its switches, its loads and its operating states.

use leptos::prelude::*;
use pmuplan_engine::reports::Proposals;
use pmuplan_engine::scenario::{Conditions, OperatingState, Scenario};
use pmuplan_page::drawing::paint::line_between;
use pmuplan_page::protocol::Request;
use wasm_bindgen_futures::spawn_local;

use super::{App, Grid};
use crate::engine::Lane;

/// What a click can change.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Line([usize; 2]),
    Load(usize),
}

/// Where a line is switched.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope {
    Normal,
    /// At this position among the other states.
    State(usize),
    NewState,
}

impl Grid {
    /// The buses of `FROM/TO`.
    pub fn line(&self, text: &str) -> Option<[usize; 2]> {
        let ends = |at: usize| Some([self.find(&text[..at])?, self.find(&text[at + 1..])?]);
        text.match_indices('/').find_map(|(at, _)| ends(at)).map(line_between)
    }

    /// The branches and the ties.
    pub fn lines(&self) -> impl Iterator<Item = [usize; 2]> {
        self.overview().branches.iter().chain(&self.overview().open_ties).copied()
    }

    pub fn is_tie(&self, line: [usize; 2]) -> bool {
        !self.overview().branches.contains(&line_between(line))
    }

    /// The lines that a state sets, each with whether it is closed. A later entry counts.
    pub fn switched(&self, conditions: &Conditions, scope: Scope) -> Vec<([usize; 2], bool)> {
        let mut lists = vec![(&conditions.open, false), (&conditions.close, true)];
        if let Scope::State(at) = scope
            && let Some(state) = conditions.states.get(at)
        {
            lists.extend([(&state.open, false), (&state.close, true)]);
        }
        let each = lists
            .into_iter()
            .flat_map(|(list, closed)| list.iter().map(move |text| (text, closed)));
        each.filter_map(|(text, closed)| Some((self.line(text)?, closed))).collect()
    }

    pub fn is_closed(&self, line: [usize; 2], conditions: &Conditions, scope: Scope) -> bool {
        let switched = self.switched(conditions, scope);
        let last = switched.iter().rfind(|found| found.0 == line_between(line));
        last.map_or(!self.is_tie(line), |found| found.1)
    }
}

impl App {
    pub fn scope_of(self, state: Option<&String>) -> Scope {
        let at =
            self.store.conditions.read().states.iter().position(|own| Some(&own.name) == state);
        at.map_or(Scope::Normal, Scope::State)
    }

    /// That of the state on screen.
    pub fn shown_scope(self) -> Scope {
        let state = self.store.view.get().state.or_else(|| self.answers.drawn()?.state.clone());
        self.scope_of(state.as_ref())
    }

    pub fn change(self, part: Part) {
        self.editing.set(None);
        self.changing.set(Some(part));
    }

    /// Opens a closed line or closes an open one, and shows the state in which it did.
    pub fn flip(self, line: [usize; 2], scope: Scope) {
        let Some(grid) = self.answers.grid.get() else { return };
        let conditions = self.store.conditions.get();
        let closes = !grid.is_closed(line, &conditions, scope);
        let is_closed_otherwise = match scope {
            Scope::Normal => !grid.is_tie(line),
            _ => grid.is_closed(line, &conditions, Scope::Normal),
        };
        self.changing.set(None);
        self.try_edit(move |scenario| {
            let at = match scope {
                Scope::Normal => None,
                Scope::State(at) => Some(at),
                Scope::NewState => Some(add_state(scenario)),
            };
            let Conditions { open, close, states, .. } = &mut scenario.conditions;
            scenario.view.state = (!states.is_empty()).then(|| OperatingState::NORMAL.into());
            let [open, close] = match at.and_then(|at| states.get_mut(at)) {
                None => [open, close],
                Some(OperatingState { name, open, close, .. }) => {
                    scenario.view.state = Some(name.clone());
                    [open, close]
                }
            };
            for list in [&mut *open, &mut *close] {
                list.retain(|text| grid.line(text) != Some(line_between(line)));
            }
            if closes != is_closed_otherwise {
                let [from, to] = line.map(|bus| &grid.buses()[bus].name);
                (if closes { close } else { open }).push(format!("{from}/{to}"));
            }
        });
    }

    /// `None` brings back the file's.
    pub fn set_load(self, bus: usize, load_mva: Option<[f64; 2]>) {
        let Some(grid) = self.answers.grid.get() else { return };
        self.try_edit(move |scenario| {
            let loads = &mut scenario.conditions.loads;
            loads.retain(|name, _| grid.find(name) != Some(bus));
            if let Some(load_mva) = load_mva {
                loads.insert(grid.buses()[bus].name.clone(), load_mva);
            }
        });
    }

    pub fn add_state(self) {
        self.store.edit(|scenario| _ = add_state(scenario));
    }

    pub fn add_states_after_faults(self) {
        let job = self.store.job(Request::AfterFaults);
        *self.pending.write() += 1;
        spawn_local(async move {
            match job.clone().run::<Proposals>(Lane::Quick).await {
                _ if self.store.feeder.get() != job.feeder => {}
                Err(cause) => self.notice.set(Some(cause)),
                Ok(Proposals { states, warnings, .. }) => {
                    let add = move |scenario: &mut Scenario| {
                        let own = &mut scenario.conditions.states;
                        own.retain(|old| states.iter().all(|new| new.name != old.name));
                        own.extend(states.iter().cloned());
                        scenario.view.state = None;
                    };
                    let tell = move |refusal: Option<String>| {
                        self.notice.set(refusal.or(warnings.first().cloned()));
                    };
                    self.propose(Box::new(add), Box::new(tell));
                }
            }
            *self.pending.write() -= 1;
        });
    }
}

/// Adds one like the normal state, shows it, and returns its position.
fn add_state(scenario: &mut Scenario) -> usize {
    let states = &mut scenario.conditions.states;
    let mut names = (states.len() + 2..).map(|number| format!("state {number}"));
    let name =
        names.find(|name| states.iter().all(|state| state.name != *name)).unwrap_or_default();
    states.push(OperatingState::named(&name));
    scenario.view.state = Some(name);
    states.len() - 1
}
