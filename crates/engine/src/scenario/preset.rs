//! The paper's question and a planner's, as bundles of settings.

use pmuplan_grid::feeder::Terminal;
use serde::{Deserialize, Serialize};

use super::{Conditions, Criterion, KvRange, Quantity, Question, Scenario, SearchSettings};
use crate::{Feeder, Result};

/// Whose question to ask.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Preset {
    /// Units that read every circuit, anywhere, against the largest eigenvalue: the defaults.
    Paper,
    /// One-circuit units on the three-phase primary, against the worst voltage magnitude there.
    Planner,
}

/// What the planner's preset needs to know of a feeder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Primary {
    levels: Option<KvRange>,
    phases: usize,
}

impl Primary {
    /// The primary, if it has a bus besides a source's, and the most phases of a bus to be watched.
    pub fn of(feeder: &Feeder) -> Self {
        let terminals = || {
            let all = feeder.branches.iter().flat_map(|branch| &branch.terminals);
            all.filter(|end| feeder.sources.iter().all(|source| source.terminal.bus != end.bus))
        };
        let is_primary = |end: &Terminal| {
            feeder.buses.get(end.bus.0).is_some_and(|bus| KvRange::PRIMARY.contains(bus.kv))
        };
        let levels = terminals().any(is_primary).then_some(KvRange::PRIMARY);
        let watched = terminals().filter(|end| levels.is_none() || is_primary(end));
        let phases = watched.map(|end| (1..=3).filter(|phase| end.nodes.contains(phase)).count());
        Self {
            levels,
            phases: if feeder.three_phase { phases.max().unwrap_or(1).max(1) } else { 3 },
        }
    }
}

impl Scenario {
    /// Sets all that the presets differ in, and leaves the other settings as they are.
    pub fn apply(&mut self, preset: Preset) -> Result<()> {
        let primary = Primary::of(&*self.load_feeder()?);
        self.apply_with(preset, primary);
        Ok(())
    }

    /// [`apply`](Self::apply), for a caller that does not hold the feeder.
    pub fn apply_with(&mut self, preset: Preset, primary: Primary) {
        let (mut conditions, mut question) = (Conditions::default(), Question::default());
        self.search.gap = SearchSettings::default().gap;
        if preset == Preset::Planner {
            conditions.devices = vec!["pmu-0.5".into()];
            conditions.head_meter = Some("feeder-head".into());
            (conditions.source_sigma, conditions.load_correlation) = (0.01, 0.2);
            (conditions.criterion, conditions.quantity) = (Criterion::Worst, Quantity::Magnitude);
            (conditions.watch_kv, question.site_phases) = (primary.levels, primary.phases);
            self.search.gap = 0.01;
        }
        let own = &mut self.conditions;
        (own.devices, own.head_meter) = (conditions.devices, conditions.head_meter);
        (own.source_sigma, own.load_correlation) =
            (conditions.source_sigma, conditions.load_correlation);
        (own.criterion, own.quantity) = (conditions.criterion, conditions.quantity);
        (own.watch_kv, self.question.site_kv) = (conditions.watch_kv, conditions.watch_kv);
        self.question.site_phases = question.site_phases;
    }
}
