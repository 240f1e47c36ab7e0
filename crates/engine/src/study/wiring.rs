//! A feeder's buses, circuits and meters, for questions that need no power flow.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;
use pmuplan_grid::feeder::Feeder;
use pmuplan_grid::network::{BusId, Names, Network};
use pmuplan_grid::powerflow::Solution;

use super::conditions::{check, empty_buses};
use super::{Solved, meters, states};
use crate::Result;
use crate::money::Prices;
use crate::reports::Unit;
use crate::scenario::{Conditions, Question, ZibMethod};
use crate::sensors::{Circuit, Instrument, Meter};

/// It holds a flat start where a solution would be, so it offers nothing that depends on one.
#[derive(Debug)]
pub(crate) struct Wiring(Solved);

impl Wiring {
    /// In the normal operating state.
    pub fn new(feeder: &Feeder, conditions: &Conditions) -> Result<Self> {
        check(conditions)?;
        let (name, mut feeder) = states::feeders(feeder, conditions)?.states.swap_remove(0);
        let mut conditions = conditions.clone();
        // A substitute load would hide the zero injection that it stands for.
        if conditions.zib_method == ZibMethod::Substitute {
            conditions.zib_method = ZibMethod::Exact;
        }
        let first_substitute = empty_buses(&mut feeder, &conditions)?;
        let mut network = Network::new(&feeder)?;
        if !conditions.states.is_empty() {
            network.warnings.push("Observability is judged in the normal state alone.".into());
        }
        let flow = Solution::flat(&network);
        let mut solved = Solved {
            name: name.to_owned(),
            circuits: meters::circuits([(&network, None)].into_iter()),
            weights: Vec::new(),
            total_mva: 0.0,
            names: Names::new(&feeder, &network),
            offered: Vec::new(),
            watched: index_vec![false; network.buses.len()],
            conditions,
            feeder,
            first_substitute,
            network,
            flow,
        };
        solved.offered = solved.offered()?;
        let (names, range) = (&solved.conditions.watch, solved.conditions.watch_kv);
        let roles = ["watched buses", "watched levels"];
        for bus in solved.narrowed(named_buses(&solved), names, range, roles, "nothing to watch")? {
            solved.watched[bus] = true;
        }
        Ok(Self(solved))
    }

    pub fn feeder(&self) -> &Feeder {
        &self.0.feeder
    }

    pub fn network(&self) -> &Network {
        &self.0.network
    }

    pub fn names(&self) -> &Names {
        &self.0.names
    }

    /// All but those behind a source's impedance.
    pub fn buses(&self) -> Vec<BusId> {
        named_buses(&self.0)
    }

    /// A source's bus can be among them, as its voltage is not taken as known.
    pub fn watched(&self) -> &IndexVec<BusId, bool> {
        &self.0.watched
    }

    /// The buses that may take a unit. A source's is one, too.
    #[cfg(feature = "observability")]
    pub fn sites(&self, question: &Question) -> Result<Vec<BusId>> {
        let mut buses = self.buses();
        buses.retain(|&bus| self.0.network.buses[bus].is_source || self.0.is_candidate(bus));
        self.0.sites_among(buses, question)
    }

    #[cfg(feature = "observability")]
    pub fn offered(&self) -> &[Arc<Instrument>] {
        &self.0.offered
    }

    pub fn existing_meters(&self) -> Result<Vec<Meter>> {
        self.0.existing_meters()
    }

    /// The units that are written there, but for those at a bus that no source supplies.
    pub fn meters(&self, placement: &[String]) -> Result<Vec<Meter>> {
        let supplied = placement.iter().filter(|text| !self.0.is_switched_off(text));
        supplied.map(|text| self.0.meter("placement", text)).collect()
    }

    /// The circuits of a bus that lead to another of the feeder's buses.
    pub fn branches(&self, bus: BusId) -> Vec<Circuit> {
        let leads_on = |circuit: &Circuit| match *circuit {
            Circuit::Toward(far) => !self.0.network.buses[far].members.is_empty(),
            Circuit::Load => false,
        };
        self.0.circuits[bus].iter().copied().filter(leads_on).collect()
    }

    /// Fails if the device has too few inputs. Without `circuits` it reads all.
    pub fn wired(
        &self,
        bus: BusId,
        instrument: Arc<Instrument>,
        circuits: Option<Vec<Circuit>>,
    ) -> Result<Meter> {
        self.0.wired("placement", bus, instrument, circuits)
    }

    pub fn unit(&self, meter: &Meter) -> Unit {
        self.0.unit(meter)
    }

    pub fn prices(&self, meters: &[Meter], question: &Question) -> Result<Prices> {
        self.0.prices(meters, question)
    }

    /// For names that may not mean what was meant, or that are of buses with no supply.
    pub fn warnings_on(&self, question: &Question, placement: &[String]) -> Vec<String> {
        let Conditions { installed, zib, meters, watch, .. } = &self.0.conditions;
        let lists = [installed, zib, meters, watch, &question.forbid, &question.only];
        let texts = || lists.into_iter().flatten().chain(question.costs.keys()).chain(placement);
        let clashes = texts().filter_map(|text| self.0.names.clash(self.0.site(text)));
        clashes.sorted().dedup().chain(self.0.switched_off(texts())).collect()
    }
}

fn named_buses(Solved { network, .. }: &Solved) -> Vec<BusId> {
    network.buses.indices().filter(|&bus| !network.buses[bus].members.is_empty()).collect()
}
