//! From a question to the cheapest observable placement.

use itertools::Itertools;
use num_integer::Integer;
use pmuplan_grid::network::listed;

use super::cover::{Effort, MAX_TOTAL_COST};
use super::coverage::Loss;
use super::search::{Candidate, End, Incumbent, Problem, Search};
use super::{Observer, limited, reads_phasors, rules};
use crate::money::Cost;
use crate::reports::{ObservablePlacement, Status};
use crate::scenario::{Observability, Question, SearchSettings};
use crate::sensors::Meter;
use crate::{Error, Result, Watch};

const MAX_CANDIDATES: usize = 300_000;

impl Observer {
    /// The cheapest placement that sees every watched bus, with a bound on every other.
    ///
    /// Of the settings it takes only the time limit: there is one method, and a proof is exact.
    pub fn place(
        &self,
        question: &Question,
        settings: &SearchSettings,
        watch: &mut Watch,
    ) -> Result<ObservablePlacement> {
        self.place_with(question, settings.time_limit_s, Effort::default(), watch)
    }

    pub(super) fn place_with(
        &self,
        question: &Question,
        time_limit_s: f64,
        effort: Effort,
        watch: &mut Watch,
    ) -> Result<ObservablePlacement> {
        if time_limit_s.is_nan() || time_limit_s < 0.0 {
            let cause = format!("it must be 0 s or more, not {time_limit_s}");
            return Err(Error::setting("time limit", cause));
        }
        let (clock, rules) = (watch.clock(time_limit_s), rules(question)?);
        let meters = self.allowed_meters(rules, question)?;
        let prices = self.wiring.prices(&meters, question)?;
        // Every placement costs a multiple of this, so a bound may be rounded up to one.
        let step = prices.costs.iter().fold(0, |step: Cost, cost| step.gcd(cost)).max(1);
        if prices.costs.iter().sum::<Cost>() / step > MAX_TOTAL_COST {
            let cause = "their sum takes over 24 digits to write exactly; round them";
            return Err(Error::setting("costs", cause));
        }

        let equations = self.equations(rules);
        let sites = meters.chunk_by(|a, b| a.bus == b.bus).enumerate();
        let sites = sites.flat_map(|(site, alike)| alike.iter().map(move |meter| (site, meter)));
        let candidate = |((site, meter), cost)| Candidate {
            site,
            cost: cost / step,
            sees: equations.seen_by(meter),
        };
        let problem = Problem {
            equations: &equations,
            existing: self.existing.iter().map(|meter| equations.seen_by(meter)).collect(),
            candidates: sites.zip(prices.costs.iter().copied()).map(candidate).collect(),
            survive_loss: question.survive_loss,
            rank_decides: self.rank_decides(),
        };
        let mut warnings = self.wiring.warnings_on(question, &[]);
        warnings.extend(self.left_out(&[]).into_iter().chain(self.devices_left_out()));
        let report = |Incumbent { best, bound }: &Incumbent, is_last: bool, warnings| {
            let loss = match best {
                _ if !question.survive_loss => Loss::Unasked,
                Some(_) if self.rank_decides() || !is_last => Loss::Survived,
                _ => Loss::Asked,
            };
            let (cost, chosen) = best.clone().unwrap_or_default();
            let units = chosen.iter().map(|&id| meters[id].clone()).collect_vec();
            let cost = prices.amount(cost * step);
            ObservablePlacement {
                coverage: self.coverage(&equations, &units, cost, loss, warnings),
                bound: Some(prices.amount(bound * step)),
                status: Status::TimeLimit,
                stopped_by: None,
                unseeable: Vec::new(),
                seconds: clock.seconds(),
            }
        };

        let mut search = Search::new(&problem, clock);
        let end = search.run(effort, &mut |incumbent| {
            watch.tell_observable(|| report(incumbent, false, warnings.clone()));
        });
        let mut found = report(&search.incumbent, true, warnings);
        match end {
            End::Proven => found.status = Status::Optimal,
            End::Stopped(cause) => found.stopped_by = Some(cause),
            End::Impossible(mut unknowns) => {
                (found.status, found.bound) = (Status::Infeasible, None);
                unknowns.retain(|&unknown| equations.is_wanted[unknown]);
                found.unseeable = match unknowns.is_empty() {
                    true => found.coverage.unseen.clone(),
                    false => self.buses_of(&equations, unknowns.iter().copied()),
                };
                unknowns.retain(|&node| equations.windings_at(node).next().is_some());
                found.coverage.warnings.extend(self.behind_windings(&equations, unknowns));
            }
        }
        Ok(found)
    }

    /// In the order of the buses. One that leaves an input unused is never better, so none is listed.
    fn allowed_meters(&self, rules: Observability, question: &Question) -> Result<Vec<Meter>> {
        let offered = self.wiring.offered().iter().filter(|device| reads_phasors(device));
        let offered = offered.map(|device| limited(device, rules)).collect_vec();
        if offered.is_empty() {
            let cause = "observability needs one that reads phasors, such as paper or pmu-0.5";
            return Err(Error::setting("device", cause));
        }
        let mut meters = Vec::new();
        for bus in self.wiring.sites(question)? {
            // A bus takes one unit.
            if self.existing.binary_search_by_key(&bus, |meter| meter.bus).is_ok() {
                continue;
            }
            for instrument in &offered {
                let Some(inputs) = instrument.device.circuits else {
                    meters.push(self.wiring.wired(bus, instrument.clone(), None)?);
                    continue;
                };
                let branches = self.wiring.branches(bus);
                for chosen in branches.iter().copied().combinations(inputs.min(branches.len())) {
                    meters.push(self.wiring.wired(bus, instrument.clone(), Some(chosen))?);
                    if meters.len() > MAX_CANDIDATES {
                        let cause = format!(
                            "there are over {MAX_CANDIDATES} ways to place one unit; allow fewer \
                             sites or devices, or another number of circuits"
                        );
                        return Err(Error::setting("circuits", cause));
                    }
                }
            }
        }
        Ok(meters)
    }

    fn devices_left_out(&self) -> Option<String> {
        let others = self.wiring.offered().iter().filter(|device| !reads_phasors(device));
        let names = listed(others.map(|instrument| &instrument.device.name));
        (!names.is_empty()).then(|| format!("Not bought, as they read no phasor: {names}."))
    }
}
