//! The feeder as the page knows it.

use std::collections::HashMap;
use std::sync::Arc;

use pmuplan_engine::builtin;
use pmuplan_engine::reports::{BusOverview, Overview};
use pmuplan_engine::scenario::Question;
use pmuplan_page::drawing::layout::{Layout, Tree, hosts};
use pmuplan_page::protocol::Survey;

/// Beyond this many buses, secondaries are folded unless the user says otherwise.
const LARGE: usize = 300;

/// A survey whose buses can be found by name. Copies are cheap, and equal only to each other.
#[derive(Clone)]
pub struct Grid {
    pub survey: Arc<Survey>,
    /// By each name, alias and label, in lower case.
    index: Arc<HashMap<String, usize>>,
    /// The bus that each is folded into when secondaries are, or else itself.
    pub hosts: Arc<[usize]>,
    /// The next bus on the way from each to its source.
    pub upstream: Arc<[Option<usize>]>,
}

impl PartialEq for Grid {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.survey, &other.survey)
    }
}

impl Grid {
    pub(super) fn new(survey: Arc<Survey>) -> Self {
        let buses = || survey.overview.buses.iter().enumerate();
        let labels = buses().flat_map(|(index, bus)| {
            bus.other_labels
                .iter()
                .chain(&bus.title)
                .map(move |label| (label.to_lowercase(), index))
        });
        // Later entries win, and a name goes before a label.
        let names = labels.chain(buses().flat_map(|(index, bus)| {
            bus.aliases.iter().chain([&bus.name]).map(move |name| (name.to_lowercase(), index))
        }));
        let tree = Tree::new(&survey.overview);
        let hosts = hosts(&survey.overview, &tree).into();
        Self { index: Arc::new(names.collect()), hosts, upstream: tree.parent.into(), survey }
    }

    pub fn overview(&self) -> &Overview {
        &self.survey.overview
    }

    /// The name of its file, or the title of a built-in feeder.
    pub fn title(&self) -> &str {
        let name = &self.overview().name;
        builtin::ENTRIES
            .iter()
            .chain(builtin::TRANSMISSION)
            .find(|entry| entry.name == name)
            .map_or(name, |entry| entry.title)
    }

    pub fn buses(&self) -> &[BusOverview] {
        &self.survey.overview.buses
    }

    /// The bus of exactly this name or, failing that, of this name in another letter case.
    pub fn find(&self, name: &str) -> Option<usize> {
        let near = *self.index.get(&name.to_lowercase())?;
        if self.buses()[near].name == name {
            return Some(near);
        }
        self.buses().iter().position(|bus| bus.name == name).or(Some(near))
    }

    /// What the page calls the bus of this name.
    pub fn title_of<'a>(&'a self, name: &'a str) -> &'a str {
        self.find(name).and_then(|bus| self.buses()[bus].title.as_deref()).unwrap_or(name)
    }

    /// The buses whose name, alias or label holds `text`, an exact match first.
    pub fn search(&self, text: &str) -> impl Iterator<Item = usize> {
        let (exact, text) = (self.find(text.trim()), text.trim().to_lowercase());
        let partial = (0..self.buses().len()).filter(move |&index| {
            let bus = &self.buses()[index];
            let mut names =
                bus.aliases.iter().chain(&bus.other_labels).chain([&bus.name, &bus.label]);
            Some(index) != exact && names.any(|name| name.to_lowercase().contains(&text))
        });
        exact.into_iter().chain(partial)
    }

    pub fn holds(&self, names: &[String], bus: usize) -> bool {
        names.iter().any(|name| self.find(name) == Some(bus))
    }

    /// Why the question's levels, phases or list of sites keep new units off a bus, if they do.
    pub fn exclusion(&self, bus: usize, question: &Question) -> Option<&'static str> {
        let facts = &self.buses()[bus];
        let phases = facts.nodes.iter().filter(|&&node| node <= 3).count().max(1);
        if question.site_kv.is_some_and(|range| !range.contains(facts.kv)) {
            Some("is not at a voltage level that may take a unit")
        } else if self.overview().three_phase && phases < question.site_phases {
            Some("has too few phases to take a unit")
        } else if !question.only.is_empty() && !self.holds(&question.only, bus) {
            Some("is not among the allowed sites")
        } else {
            None
        }
    }

    /// How many buses could take a unit, were none forbidden.
    pub fn candidates(&self, question: &Question) -> usize {
        let is_site =
            |&bus: &usize| self.buses()[bus].candidate && self.exclusion(bus, question).is_none();
        (0..self.buses().len()).filter(is_site).count()
    }

    /// The buses that folding hides.
    pub fn secondaries(&self) -> impl Iterator<Item = usize> {
        (0..self.hosts.len()).filter(|&bus| self.hosts[bus] != bus)
    }

    /// `choice` is the user's. Without one, nothing that is watched is hidden.
    pub fn is_folded(&self, choice: Option<bool>) -> bool {
        let is_unwatched = |bus: usize| !self.buses()[bus].watched;
        let by_default = || self.buses().len() > LARGE && self.secondaries().all(is_unwatched);
        self.secondaries().next().is_some() && choice.unwrap_or_else(by_default)
    }

    pub fn layout(&self, schematic: bool, folded: bool, aspect: f64) -> Layout {
        match folded {
            true => Layout::folded(self.overview(), &self.hosts, schematic, aspect),
            false => Layout::new(self.overview(), schematic, aspect),
        }
    }
}
