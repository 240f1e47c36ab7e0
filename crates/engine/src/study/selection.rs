//! Which buses are judged, and which may take a unit.

use index_vec::{IndexVec, index_vec};
use pmuplan_grid::network::{BusId, listed};

use super::Solved;
use crate::scenario::{KvRange, Question, ZibMethod};
use crate::{Error, Result};

impl Solved {
    /// Nominal, line to line; 0 if it is not known.
    pub(super) fn kv(&self, bus: BusId) -> f64 {
        let first = self.network.buses[bus].members.first();
        first.map_or(0.0, |member| self.feeder.buses[member.0].kv)
    }

    fn phases(&self, bus: BusId) -> usize {
        let numbers = self.network.buses[bus].nodes().map(|node| self.network.nodes[node].number);
        if self.network.three_phase { numbers.filter(|&number| number <= 3).count() } else { 3 }
    }

    /// Whether the bus may take a unit, if the question allows.
    pub fn is_candidate(&self, bus: BusId) -> bool {
        let eliminated =
            self.conditions.zib_method == ZibMethod::Eliminate && self.is_zero_injection(bus);
        !self.network.buses[bus].is_source && !eliminated
    }

    /// For each bus, whether it is judged.
    pub(super) fn watched_buses(&self) -> Result<IndexVec<BusId, bool>> {
        let buses = &self.network.buses;
        let estimated = buses.indices().filter(|&bus| !buses[bus].is_source).collect();
        let (names, range) = (&self.conditions.watch, self.conditions.watch_kv);
        let roles = ["watched buses", "watched levels"];
        let mut watched = index_vec![false; buses.len()];
        for bus in self.narrowed(estimated, names, range, roles, "nothing to watch")? {
            watched[bus] = true;
        }
        Ok(watched)
    }

    /// The buses that may take a unit, in order.
    pub(super) fn sites(&self, question: &Question) -> Result<Vec<BusId>> {
        let all = self.network.buses.indices().filter(|&bus| self.is_candidate(bus)).collect();
        self.sites_among(all, question)
    }

    pub(super) fn sites_among(&self, all: Vec<BusId>, question: &Question) -> Result<Vec<BusId>> {
        let roles = ["allowed sites", "levels of sites"];
        let mut sites = self.narrowed(all, &question.only, question.site_kv, roles, "no site")?;
        let (least, most) = (question.site_phases, sites.iter().map(|&bus| self.phases(bus)).max());
        if !(1..=3).contains(&least) {
            return Err(Error::setting("phases of sites", format!("give 1, 2 or 3, not {least}")));
        }
        if let Some(most) = most.filter(|&most| least > most.max(1)) {
            let cause = format!("{least} leaves no site: none of them has more than {most}");
            return Err(Error::setting("phases of sites", cause));
        }
        sites.retain(|&bus| least == 1 || self.phases(bus) >= least);
        let (forbidden, allowed) =
            (self.names.flags("forbidden sites", &question.forbid)?, sites.len());
        sites.retain(|&bus| !forbidden[bus]);
        // Forbidding every bus of the feeder has always given the empty placement.
        if sites.is_empty() && question.narrows_sites() {
            let cause = format!("they leave no site, of the {allowed} that were allowed");
            return Err(Error::setting("forbidden sites", cause));
        }
        Ok(sites)
    }

    /// Those that are among the names, if there are any, and within the range.
    pub(super) fn narrowed(
        &self,
        mut buses: Vec<BusId>,
        names: &[String],
        range: Option<KvRange>,
        [names_role, range_role]: [&'static str; 2],
        nothing: &str,
    ) -> Result<Vec<BusId>> {
        if !names.is_empty() {
            let is_named = self.names.flags(names_role, names)?;
            buses.retain(|&bus| is_named[bus]);
            if buses.is_empty() {
                let cause =
                    format!("they leave {nothing}, as each is a source, unsupplied or eliminated");
                return Err(Error::setting(names_role, cause));
            }
        }
        let Some(range) = range else { return Ok(buses) };
        let mut levels: Vec<_> = buses.iter().map(|&bus| self.kv(bus)).collect();
        buses.retain(|&bus| range.contains(self.kv(bus)));
        if buses.is_empty() {
            levels.iter_mut().for_each(|kv| *kv = (*kv * 1e4).round() / 1e4);
            levels.sort_by(f64::total_cmp);
            levels.dedup();
            let levels = listed(levels.iter().map(f64::to_string));
            let cause = format!("{range} kV leaves {nothing}; the buses are at {levels} kV");
            return Err(Error::setting(range_role, cause));
        }
        Ok(buses)
    }
}
