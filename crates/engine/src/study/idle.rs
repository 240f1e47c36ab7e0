//! Warnings for settings that change nothing, and for names that may not mean what was meant.

use pmuplan_grid::network::{BusId, listed};

use super::{Solved, Study};
use crate::scenario::{Conditions, Question, SCADA, ZibMethod};

impl Study {
    /// As [`Study::warnings`], for a question and a placement that a user has typed.
    pub fn warnings_on(&self, question: &Question, placement: &[String]) -> Vec<String> {
        let (solved, conditions) = (&self.solved, &self.solved.conditions);
        let of_sites = || question.forbid.iter().chain(&question.only).chain(question.costs.keys());
        let no_site = solved.those(of_sites(), |bus| !solved.is_candidate(bus));
        let all = of_sites().chain(placement).chain(named_in(conditions));
        let mut warnings: Vec<_> =
            all.filter_map(|text| solved.names.clash(solved.site(text))).collect();
        warnings.sort();
        warnings.dedup();
        warnings.extend(solved.switched_off(of_sites().chain(placement)));
        warnings.extend(no_site.map(|buses| {
            format!("A ban, permit or price changes nothing where no unit can go: {buses}.")
        }));
        warnings
    }
}

impl Solved {
    pub(super) fn idle_conditions(&self) -> Vec<String> {
        let conditions = &self.conditions;
        let has_none = |bus: BusId| {
            self.is_zero_injection(bus) || self.network.buses[bus].connections.is_empty()
        };
        let of_buses = conditions.load_sigma_at.keys().filter(|name| !self.means_a_load(name));
        let mut warnings = Vec::from_iter(self.switched_off(named_in(conditions)));
        warnings.extend(self.those(of_buses, has_none).map(|buses| {
            format!("A load uncertainty changes nothing at a bus without a load: {buses}.")
        }));
        let mut devices =
            conditions.meters.iter().chain(&conditions.devices).chain(&conditions.head_meter);
        let has_meters =
            !conditions.scada.is_empty() || devices.any(|text| text.to_lowercase().contains(SCADA));
        if !has_meters && conditions.scada_sigma != Conditions::default().scada_sigma {
            warnings.push("The SCADA noise changes nothing, as there is no SCADA meter.".into());
        }
        if conditions.zib_method != ZibMethod::Exact
            && !self.network.buses.indices().any(|bus| self.is_zero_injection(bus))
        {
            warnings
                .push("The zero-injection method changes nothing, as every bus has a load.".into());
        }
        warnings
    }

    /// Whether a unit, or a name alone, is at a bus that no source supplies.
    pub(super) fn is_switched_off(&self, text: &str) -> bool {
        self.names.is_unsupplied(self.site(text))
    }

    /// The name of the bus in a unit such as `7/8@device`.
    pub(super) fn site<'a>(&self, text: &'a str) -> &'a str {
        let ends =
            [text.len()].into_iter().chain(text.rmatch_indices(['/', '@']).map(|sign| sign.0));
        let is_known =
            |name: &&str| self.names.is_unsupplied(name) || self.names.find("", name).is_ok();
        ends.map(|end| &text[..end]).find(is_known).unwrap_or(text)
    }

    pub(super) fn switched_off<'a>(
        &self,
        texts: impl Iterator<Item = &'a String>,
    ) -> Option<String> {
        let buses = listed(texts.filter(|text| self.is_switched_off(text)));
        (!buses.is_empty()).then(|| {
            format!(
                "A unit or a setting changes nothing at a bus that no source supplies: {buses}."
            )
        })
    }

    fn those<'a>(
        &self,
        names: impl Iterator<Item = &'a String>,
        is_idle: impl Fn(BusId) -> bool,
    ) -> Option<String> {
        let buses = listed(names.filter(|name| self.names.find("", name).is_ok_and(&is_idle)));
        (!buses.is_empty()).then_some(buses)
    }
}

fn named_in(conditions: &Conditions) -> impl Iterator<Item = &String> {
    let Conditions { scada, installed, zib, meters, watch, load_sigma_at, .. } = conditions;
    [scada, installed, zib, meters, watch].into_iter().flatten().chain(load_sigma_at.keys())
}
