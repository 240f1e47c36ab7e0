//! Newton's method on the current balance of each node, in rectangular coordinates.
//!
//! A bus whose generators hold its voltage has one more unknown, their extra reactive demand,
//! and one more equation.

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::start::Voltages;
use super::{Solution, rounded};
use crate::double_double::DoubleDouble;
use crate::network::{Blocks, BusId, Clusters, Factor, LoadConnection, Network, NodeId};

const TOLERANCE_PU: f64 = 1e-12;
/// Rounding can keep the steps above the tolerance where only stray shunts earth a section.
const STALLED_TOLERANCE_PU: f64 = 1e-8;
const LONGEST_STEP_PU: f64 = 0.4;
const MAX_ITERATIONS: usize = 25;
const MAX_FIXED_POINT_ITERATIONS: usize = 500;

pub(super) type State = DVector<DoubleDouble>;

pub(super) struct Equations<'a> {
    network: &'a Network,
    clusters: &'a Clusters,
    blocks: Blocks,
}

impl<'a> Equations<'a> {
    pub fn new(network: &'a Network, clusters: &'a Clusters) -> Self {
        let held = |bus: BusId| {
            network.buses[bus]
                .connections
                .iter()
                .any(|&connection| network.connections[connection].holds.is_some())
        };
        Self { network, clusters, blocks: Blocks::new(network, |bus| held(bus).into()) }
    }

    pub fn state(&self, voltages: &Voltages) -> State {
        let mut state = State::zeros(self.blocks.total());
        voltages
            .iter_enumerated()
            .for_each(|(node, &voltage)| self.add_at(&mut state, node, voltage));
        state
    }

    pub fn solution(&self, state: &State) -> Solution {
        let demand = |connection: &LoadConnection| {
            self.demand(state, connection, self.across(state, connection), 1.0)
        };
        Solution {
            voltages: self.network.nodes.indices().map(|node| self.voltage(state, node)).collect(),
            demands_pu: self.network.connections.iter().map(demand).collect(),
        }
    }

    /// With `share` of every demand; `None` if it does not converge from `state`.
    pub fn solve(&self, mut state: State, share: f64) -> Option<State> {
        let (mut factor, mut last_length) = (None, f64::INFINITY);
        for _ in 0..MAX_ITERATIONS {
            let jacobian = match factor.take() {
                Some(kept) => kept,
                None => Factor::new(self.network, self.clusters, &self.blocks, |bus| {
                    self.slopes(&state, bus, |connection, across| {
                        self.current(&state, connection, across, share)
                    })
                })
                .ok()?,
            };
            let mut step = self.mismatch(&state, share);
            jacobian.solve(&mut step);
            let length = self.length(&step)?;
            state -= step * DoubleDouble::from((LONGEST_STEP_PU / length).min(1.0));
            if length < TOLERANCE_PU
                || (length < STALLED_TOLERANCE_PU && length > 0.5 * last_length)
            {
                return Some(state);
            }
            // Near the solution an old Jacobian serves nearly as well, at a fraction of the cost.
            factor = (length < 0.02 && length < 0.1 * last_length).then_some(jacobian);
            last_length = length;
        }
        None
    }

    /// OpenDSS's iteration, whose matrix holds each connection as its rated admittance. It is
    /// slow, but gets past a singular Jacobian. `None` if it diverges.
    pub fn approach(&self, mut state: State) -> Option<State> {
        let as_admittance = |connection: &LoadConnection, across: Complex64| {
            let rated_pu = connection.response.as_ref().map_or(1.0, |response| response.rated_pu);
            connection.demand_pu.conj() * across / (rated_pu * rated_pu)
        };
        let slopes = |bus| self.slopes(&state, bus, as_admittance);
        let matrix = Factor::new(self.network, self.clusters, &self.blocks, slopes).ok()?;
        for _ in 0..MAX_FIXED_POINT_ITERATIONS {
            let mut step = self.mismatch(&state, 1.0);
            matrix.solve(&mut step);
            let length = self.length(&step)?;
            state -= step;
            if length < STALLED_TOLERANCE_PU {
                break;
            }
        }
        Some(state)
    }

    /// The most that a step moves any voltage; `None` unless all of it is finite.
    fn length(&self, step: &State) -> Option<f64> {
        if step.iter().any(|value| !value.rounded().is_finite()) {
            return None;
        }
        let nodes = self.network.nodes.indices();
        Some(nodes.map(|node| rounded(self.voltage(step, node)).l1_norm()).fold(0.0, f64::max))
    }

    fn voltage(&self, state: &State, node: NodeId) -> [DoubleDouble; 2] {
        let place = self.blocks.of_node(self.network, node);
        [state[place], state[place + 1]]
    }

    fn add_at(&self, vector: &mut State, node: NodeId, value: Complex64) {
        let place = self.blocks.of_node(self.network, node);
        vector[place] += value.re.into();
        vector[place + 1] += value.im.into();
    }

    fn across(&self, state: &State, connection: &LoadConnection) -> Complex64 {
        connection.incidence().map(|(node, sign)| rounded(self.voltage(state, node)) * sign).sum()
    }

    /// The place of the extra unknown of a bus that holds its voltage.
    fn reactive_place(&self, bus: BusId) -> usize {
        self.blocks.of(bus).end - 1
    }

    fn demand(
        &self,
        state: &State,
        connection: &LoadConnection,
        across: Complex64,
        share: f64,
    ) -> Complex64 {
        let own = connection.response.as_ref().map_or(connection.demand_pu, |response| {
            response.demand(connection.demand_pu, across.norm())
        });
        let extra = connection
            .holds
            .map_or(0.0, |hold| hold.share * state[self.reactive_place(connection.bus)].rounded());
        own * share + Complex64::I * extra
    }

    fn current(
        &self,
        state: &State,
        connection: &LoadConnection,
        across: Complex64,
        share: f64,
    ) -> Complex64 {
        (self.demand(state, connection, across, share) / across).conj()
    }

    /// The current that leaves each node, and each held voltage's excess; zero at the sources.
    fn mismatch(&self, state: &State, share: f64) -> State {
        let mut mismatch = State::zeros(state.len());
        let mut places = Vec::new();
        for element in &self.network.elements {
            let starts = element
                .conductors
                .iter()
                .map(|conductor| self.blocks.of_node(self.network, conductor.node));
            places.clear();
            places.extend(starts.flat_map(|start| [start, start + 1]));
            for (column, &from) in element.admittance.as_slice().chunks(places.len()).zip(&places) {
                column
                    .iter()
                    .zip(&places)
                    .for_each(|(&admittance, &to)| mismatch[to] += admittance * state[from]);
            }
        }
        for connection in &self.network.connections {
            let across = self.across(state, connection);
            let current = self.current(state, connection, across, share);
            connection
                .incidence()
                .for_each(|(node, sign)| self.add_at(&mut mismatch, node, current * sign));
            if let Some(hold) = connection.holds {
                mismatch[self.reactive_place(connection.bus)] +=
                    (across.norm() - hold.voltage_pu).into();
            }
        }
        for (source, _) in self.network.buses.iter_enumerated().filter(|(_, bus)| bus.is_source) {
            self.blocks.of(source).for_each(|place| mismatch[place] = DoubleDouble::default());
        }
        mismatch
    }

    /// What the connections of a bus add to the admittance matrix to make the Jacobian.
    fn slopes(
        &self,
        state: &State,
        bus: BusId,
        current: impl Fn(&LoadConnection, Complex64) -> Complex64,
    ) -> Option<DMatrix<f64>> {
        let connections = &self.network.buses[bus].connections;
        let size = self.blocks.of(bus).len();
        let mut block = (!connections.is_empty()).then(|| DMatrix::zeros(size, size))?;
        for connection in connections.iter().map(|&id| &self.network.connections[id]) {
            let across = self.across(state, connection);
            let slot = |node| 2 * self.network.slot(node);
            let mut add = |column: usize, slope: Complex64| {
                for (node, sign) in connection.incidence() {
                    block[(slot(node), column)] += sign * slope.re;
                    block[(slot(node) + 1, column)] += sign * slope.im;
                }
            };
            // Central differences, so that a load model need only give its demand.
            let nudge = 1e-6 * across.norm();
            for (part, direction) in [Complex64::ONE, Complex64::I].into_iter().enumerate() {
                let at = |offset: f64| current(connection, across + direction * offset);
                let slope = (at(nudge) - at(-nudge)) / (2.0 * nudge);
                connection
                    .incidence()
                    .for_each(|(node, sign)| add(slot(node) + part, slope * sign));
            }
            if let Some(hold) = connection.holds {
                add(size - 1, (Complex64::I * hold.share / across).conj());
                for (node, sign) in connection.incidence() {
                    block[(size - 1, slot(node))] += sign * across.re / across.norm();
                    block[(size - 1, slot(node) + 1)] += sign * across.im / across.norm();
                }
            }
        }
        Some(block)
    }
}
