//! From meters that could be bought, and the names that users give them, to candidates.

use index_vec::{IndexVec, index_vec};
use pmuplan_grid::network::BusId;

use super::Study;
use crate::algebra::Rows;
use crate::model::{Candidate, CandidateId, Candidates, Term, TermId};
use crate::money::{Cost, Decimal, Prices};
use crate::scenario::{Goal, Question};
use crate::search::Problem;
use crate::sensors::Meter;
use crate::{Error, Result};

/// Possible new units: what each is, and what the searches see of it.
pub(crate) struct Units {
    pub meters: IndexVec<CandidateId, Meter>,
    pub candidates: Candidates,
}

impl Study {
    /// The meters at the buses of these names, other than those that are installed already.
    pub(crate) fn new_meters(&self, placement: &[String]) -> Result<Vec<Meter>> {
        let buses = self.solved.names.find_all("placement", placement)?;
        let meters = buses.into_iter().map(|bus| Meter { bus, device: self.solved.pmu() });
        Ok(meters.filter(|meter| !self.meters.contains(meter)).collect())
    }

    /// Every meter that the question allows, in the order of the buses.
    pub(crate) fn allowed_meters(&self, question: &Question) -> Result<Vec<Meter>> {
        let forbidden = self.solved.names.flags("forbidden sites", &question.forbid)?;
        let sites =
            forbidden.indices().filter(|&bus| self.solved.is_candidate(bus) && !forbidden[bus]);
        let meters = sites.map(|bus| Meter { bus, device: self.solved.pmu() });
        Ok(meters.filter(|meter| !self.meters.contains(meter)).collect())
    }

    pub(crate) fn units(&self, meters: Vec<Meter>) -> Units {
        let model = &self.model;
        let (mut list, mut terms) = (IndexVec::new(), IndexVec::<TermId, Term>::new());
        let mut terms_at = vec![Vec::new(); model.nodes.len()];
        for meter in &meters {
            let (id, first) = (list.next_idx(), terms.next_idx());
            for sensor in meter.sensors(model).filter(|sensor| sensor.row(model).any(|x| x != 0.0))
            {
                let node = sensor.channel.node;
                if terms_at[node].last().is_none_or(|&last| last < first) {
                    let rows = Rows::new(model.nodes[node].size);
                    terms_at[node].push(terms.push(Term { node, rows, candidates: vec![id] }));
                }
                terms[terms_at[node][terms_at[node].len() - 1]].rows.push(sensor.row(model));
            }
            list.push(Candidate {
                bus: meter.bus,
                terms: (first.index()..terms.len()).map(Into::into).collect(),
            });
        }
        Units { meters: meters.into(), candidates: Candidates { list, terms, terms_at } }
    }

    pub(crate) fn prices(&self, meters: &[Meter], question: &Question) -> Result<Prices> {
        let checked = |site: &str, price: f64| match price == 0.0 || (1e-6..=1e12).contains(&price)
        {
            true => Ok(Decimal::new(price)),
            false => Err(Error::setting(
                "costs",
                format!("{site} must cost 0, or from 0.000001 to 10¹², not {price}"),
            )),
        };
        let default = checked("a bus that is not listed", question.default_cost)?;
        let mut at_bus: IndexVec<BusId, _> = index_vec![default; self.solved.network.buses.len()];
        for (name, &price) in &question.costs {
            at_bus[self.solved.names.find("costs", name)?] =
                checked(&format!("bus {name}"), price)?;
        }
        Prices::new(&meters.iter().map(|meter| at_bus[meter.bus]).collect::<Vec<_>>())
    }

    /// What the new units at these buses cost together: the number nearest to the exact sum.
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
        };
        Ok(Problem::new(&self.model, &units.candidates, costs, budget, question.survive_loss))
    }

    pub(crate) fn buses_of<'m>(&self, meters: impl IntoIterator<Item = &'m Meter>) -> Vec<String> {
        meters.into_iter().map(|meter| self.solved.names.of(meter.bus).to_owned()).collect()
    }
}
