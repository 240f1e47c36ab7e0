//! The feeder as the page knows it.

use std::collections::HashMap;
use std::sync::Arc;

use pmuplan_engine::builtin;
use pmuplan_engine::reports::{BusOverview, Overview};
use pmuplan_page::protocol::Survey;

/// A survey whose buses can be found by name. Copies are cheap, and equal only to each other.
#[derive(Clone)]
pub struct Grid {
    pub survey: Arc<Survey>,
    /// By each name, alias and label, in lower case.
    index: Arc<HashMap<String, usize>>,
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
        Self { index: Arc::new(names.collect()), survey }
    }

    pub fn overview(&self) -> &Overview {
        &self.survey.overview
    }

    /// The name of its file, or the title of a built-in feeder.
    pub fn title(&self) -> &str {
        let name = &self.overview().name;
        builtin::ENTRIES.iter().find(|entry| entry.name == name).map_or(name, |entry| entry.title)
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

    pub fn candidates(&self) -> usize {
        self.buses().iter().filter(|bus| bus.candidate).count()
    }
}
