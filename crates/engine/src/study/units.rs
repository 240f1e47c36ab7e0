//! From meters that could be bought, and the names that users give them, to candidates.

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;
use pmuplan_grid::network::BusId;

use super::{Solved, Study};
use crate::algebra::Rows;
use crate::model::{Candidate, CandidateId, Candidates, State, Term, TermId};
use crate::money::{Cost, Decimal, Prices};
use crate::reports::Unit;
use crate::scenario::{Goal, PAPER, Question};
use crate::search::Problem;
use crate::sensors::Meter;
use crate::{Error, Result};

const MAX_CANDIDATES: usize = 300_000;

/// Possible new units: what each is, and what the searches see of it.
pub(crate) struct Units {
    pub meters: IndexVec<CandidateId, Meter>,
    /// In each operating state.
    pub candidates: Vec<Candidates>,
}

impl Units {
    pub fn ids(&self) -> Vec<CandidateId> {
        self.meters.indices().collect()
    }
}

impl Study {
    /// The units that are written there, in the order of the buses.
    pub(crate) fn new_meters(&self, placement: &[String]) -> Result<Vec<Meter>> {
        let supplied = placement.iter().filter(|text| !self.solved.is_switched_off(text));
        let meters = supplied.map(|text| self.solved.meter("placement", text));
        let mut meters = meters.collect::<Result<Vec<_>>>()?;
        meters.retain(|meter| !self.is_installed(meter));
        meters.sort_by_key(|meter| meter.bus);
        meters.dedup();
        if let Some(pair) = meters.windows(2).find(|pair| pair[0].bus == pair[1].bus) {
            let [first, second] = [0, 1].map(|which| self.solved.unit(&pair[which]).written);
            let cause = format!("a bus takes one new unit, so choose {first} or {second}");
            return Err(Error::setting("placement", cause));
        }
        Ok(meters)
    }

    /// The paper counts one of its micro-PMUs at a bus, whether it is new or not.
    fn is_installed(&self, meter: &Meter) -> bool {
        meter.instrument.device.name == PAPER && self.meters.contains(meter)
    }

    /// Every meter that the question allows, in the order of the buses. One that leaves an input
    /// unused is never better, so none is listed.
    pub(crate) fn allowed_meters(&self, question: &Question) -> Result<Vec<Meter>> {
        let (solved, mut meters) = (&self.solved, Vec::new());
        let is_supplied =
            |&bus: &BusId| self.states().any(|own| !own.solved.network.buses[bus].nodes.is_empty());
        for bus in solved.sites(question)?.into_iter().filter(is_supplied) {
            let circuits = &solved.circuits[bus];
            for instrument in &solved.offered {
                let inputs = instrument.device.circuits.unwrap_or(usize::MAX).min(circuits.len());
                for chosen in circuits.iter().copied().combinations(inputs) {
                    let meter = solved.wired("device", bus, instrument.clone(), Some(chosen))?;
                    meters.extend((!self.is_installed(&meter)).then_some(meter));
                    if meters.len() > MAX_CANDIDATES {
                        let cause = format!(
                            "there are over {MAX_CANDIDATES} ways to place one unit; allow fewer \
                             sites or devices"
                        );
                        return Err(Error::setting("device", cause));
                    }
                }
            }
        }
        Ok(meters)
    }

    pub(crate) fn units(&self, meters: Vec<Meter>) -> Units {
        let candidates = self.states().map(|state| state.candidates(&meters)).collect();
        Units { meters: meters.into(), candidates }
    }

    /// Each operating state as the searches see it.
    pub(super) fn with_units<'a>(&'a self, units: &'a Units) -> Vec<State<'a>> {
        let each = self.states().zip(&units.candidates);
        each.map(|(state, candidates)| State { model: &state.model, candidates }).collect()
    }

    /// Neighbours in the list with the same bus and device share the readings that they have in common.
    fn candidates(&self, meters: &[Meter]) -> Candidates {
        let (model, network) = (&self.model, &self.solved.network);
        let (mut list, mut terms) =
            (IndexVec::<CandidateId, _>::new(), IndexVec::<TermId, Term>::new());
        let mut terms_at = vec![Vec::new(); model.nodes.len()];
        for alike in meters.chunk_by(|a, b| (a.bus, &a.instrument) == (b.bus, &b.instrument)) {
            let (Meter { bus, instrument, .. }, first) = (&alike[0], terms.len());
            let ids: Vec<_> = alike
                .iter()
                .map(|_| list.push(Candidate { bus: *bus, terms: Vec::new() }))
                .collect();
            for &channel in &model.channels_of[*bus] {
                let readers = ids.iter().zip(alike);
                let readers =
                    readers.filter(|reader| reader.1.reads(model.channel(channel), network));
                let readers = readers.map(|reader| *reader.0).collect_vec();
                let sensors = instrument.sensors(model, channel).filter(|_| !readers.is_empty());
                let rows = sensors.map(|sensor| sensor.row(model).collect_vec());
                for row in rows.filter(|row| row.iter().any(|&x| x != 0.0)) {
                    let (node, row) = model.raised(*bus, channel.node, row);
                    let fits = |term: &Term| term.node == node && term.candidates == readers;
                    let known = terms.raw[first..].iter().position(fits);
                    let term = known.map(|place| TermId::new(first + place)).unwrap_or_else(|| {
                        let rows = Rows::new(model.nodes[node].size);
                        let term = terms.push(Term { node, rows, candidates: readers.clone() });
                        terms_at[node].push(term);
                        readers.iter().for_each(|&reader| list[reader].terms.push(term));
                        term
                    });
                    terms[term].rows.push(row);
                }
            }
        }
        Candidates { list, terms, terms_at }
    }

    pub(crate) fn prices(&self, meters: &[Meter], question: &Question) -> Result<Prices> {
        self.solved.prices(meters, question)
    }
}

impl Solved {
    pub(super) fn prices(&self, meters: &[Meter], question: &Question) -> Result<Prices> {
        let checked = |site: &str, price: f64| match price == 0.0 || (1e-6..=1e12).contains(&price)
        {
            true => Ok(Decimal::new(price)),
            false => Err(Error::setting(
                "costs",
                format!("{site} must cost 0, or from 0.000001 to 10¹², not {price}"),
            )),
        };
        let default = checked("a bus that is not listed", question.default_cost)?;
        let mut at_bus: IndexVec<BusId, _> = index_vec![default; self.network.buses.len()];
        for (name, &price) in question.costs.iter().filter(|cost| !self.names.is_unsupplied(cost.0))
        {
            at_bus[self.names.find("costs", name)?] = checked(&format!("bus {name}"), price)?;
        }
        let price = |meter: &Meter| at_bus[meter.bus] * Decimal::new(meter.instrument.device.cost);
        Prices::new(&meters.iter().map(price).collect_vec())
    }
}

impl Study {
    /// What these new units cost together: the number nearest to the exact sum.
    pub fn cost(&self, placement: &[String], question: &Question) -> Result<f64> {
        let prices = self.prices(&self.new_meters(placement)?, question)?;
        Ok(prices.amount(prices.costs.iter().sum()))
    }

    /// For a target, the budget covers every candidate.
    pub(crate) fn problem<'a>(
        &'a self,
        units: &'a Units,
        prices: &Prices,
        question: &Question,
    ) -> Result<Problem<'a>> {
        let counted = vec![1; units.meters.len()];
        let (costs, budget) = match question.goal {
            Goal::Units(count) => (&counted, count as Cost),
            Goal::Budget(budget) if budget >= 0.0 => (&prices.costs, prices.within(budget)),
            Goal::Budget(budget) => {
                return Err(Error::setting(
                    "budget",
                    format!("it must be 0 or more, not {budget}"),
                ));
            }
            Goal::Target(error) if (1e-100..1e100).contains(&error) => (&prices.costs, Cost::MAX),
            Goal::Target(error) => {
                return Err(Error::setting(
                    "target",
                    format!("it must be an error above 0, not {error}"),
                ));
            }
            Goal::Observable(_) => {
                let cause = "it asks for observability, which `observe` answers; for accuracy, \
                             give a number of units, a budget or a target";
                return Err(Error::setting("goal", cause));
            }
        };
        let (criterion, survive_loss) = (self.solved.conditions.judged_by(), question.survive_loss);
        Ok(Problem::new(self.with_units(units), costs, budget, criterion, survive_loss))
    }

    pub(crate) fn described<'m>(&self, meters: impl IntoIterator<Item = &'m Meter>) -> Vec<Unit> {
        meters.into_iter().map(|meter| self.solved.unit(meter)).collect()
    }

    pub(crate) fn buses_of<'m>(&self, meters: impl IntoIterator<Item = &'m Meter>) -> Vec<String> {
        meters.into_iter().map(|meter| self.solved.names.of(meter.bus).to_owned()).collect()
    }
}
