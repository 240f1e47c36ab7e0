//! The unknowns of a network, what a circuit's currents reveal of them, and the equations that
//! hold with no unit at all.
//!
//! The unknowns are the node voltages, then the currents of windings that leave their far side
//! undetermined, as a delta or a centre tap does. Each such current has an equation of its own.

use index_vec::{IndexVec, index_vec};
use num_complex::Complex64;
use pmuplan_grid::feeder::{BranchModel, Feeder};
use pmuplan_grid::network::{BusId, Element, Network, NodeId};

use super::rank::NullSpace;
use crate::sensors::{Circuit, Meter};

/// Below this share of an element's largest admittance, an entry is only rounding.
const ROUNDING: f64 = 1e-11;
/// Admittances further than this factor from the median are drawn in, or a closed switch would
/// swamp the digits of the lines beside it. Equal ones stay equal, and unequal ones unequal.
const USUAL_RANGE: f64 = 100.0;

pub type Unknown = usize;

/// A sum of terms that is zero.
#[derive(Default)]
pub struct Equation {
    /// An unknown may have several.
    pub terms: Vec<(Unknown, Complex64)>,
    /// Those that it may be matched to: all but those that are there only because the phases of
    /// a line are coupled. To count them would count one current twice, once at each end.
    pub counted: Vec<Unknown>,
}

pub struct Equations<'a> {
    network: &'a Network,
    pub list: Vec<Equation>,
    /// For each unknown, the equations that count it, with its own first.
    pub counting: Vec<Vec<usize>>,
    /// For each unknown, the equations that have a term in it.
    pub holding: Vec<Vec<usize>>,
    /// Those with an equation of their own come first. The voltage behind a source's impedance is
    /// no bus's, and is left out.
    pub unknowns: Vec<Unknown>,
    /// Whether each unknown has to be seen.
    pub is_wanted: Vec<bool>,
    /// Whether each bus has a node that gives an equation.
    pub has_zero_injection: IndexVec<BusId, bool>,
    revealed: IndexVec<BusId, Vec<(Circuit, Unknown)>>,
}

impl<'a> Equations<'a> {
    pub fn new(
        feeder: &Feeder,
        network: &'a Network,
        wanted: &IndexVec<BusId, bool>,
        zero_injection: bool,
    ) -> Self {
        let is_named = |bus: BusId| !network.buses[bus].members.is_empty();
        let injects = injecting_nodes(feeder, network);
        // By unknown: Kirchhoff's current law at a node, or what a winding's current is.
        let mut own: Vec<Option<Equation>> =
            injects.iter().map(|injects| (zero_injection && !injects).then(<_>::default)).collect();
        let mut revealed: IndexVec<BusId, Vec<_>> = index_vec![Vec::new(); network.buses.len()];
        let elements = network.elements.iter().filter(|it| it.buses.iter().all(|&b| is_named(b)));
        let elements: Vec<_> = elements.map(|element| Admittance::new(element, feeder)).collect();
        let mut sizes: Vec<_> = elements.iter().map(|element| element.size).collect();
        sizes.retain(|&size| size > 0.0);
        sizes.sort_unstable_by(f64::total_cmp);
        for element in elements.into_iter().filter(|element| element.size > 0.0) {
            let element = element.drawn_toward(sizes[sizes.len() / 2]);
            for &bus in &element.of.buses {
                let is_near = |node: Unknown| network.nodes[node].bus == bus;
                let (mut seen, hidden) = element.far_nodes(is_near);
                for conductor in element.conductors().filter(|&at| is_near(element.node(at))) {
                    let node = element.node(conductor);
                    if hidden.is_empty() && own[node].is_none() {
                        continue;
                    }
                    let mut current = element.current(conductor);
                    if current.counted.iter().any(|node| hidden.contains(node)) {
                        let (unknown, size) = (own.len(), Complex64::from(element.size));
                        current.terms.push((unknown, -size));
                        current.counted.push(unknown);
                        own.push(Some(current));
                        seen.push(unknown);
                        current = Equation { terms: vec![(unknown, size)], counted: vec![unknown] };
                    }
                    if let Some(law) = &mut own[node] {
                        law.terms.extend(current.terms);
                        law.counted.extend(current.counted);
                    }
                }
                if let Some(&far) = element.of.buses.iter().find(|&&other| other != bus) {
                    revealed[bus].extend(seen.into_iter().map(|it| (Circuit::Toward(far), it)));
                }
            }
        }

        let bus_of = |unknown: Unknown| network.nodes.raw.get(unknown).map(|node| node.bus);
        let mut unknowns: Vec<_> = (0..own.len()).rev().collect();
        unknowns.retain(|&unknown| bus_of(unknown).is_none_or(is_named));
        unknowns.sort_by_key(|&unknown| own[unknown].is_none());
        let is_wanted = |unknown| bus_of(unknown).is_some_and(|bus| wanted[bus]);
        let mut equations = Self {
            list: Vec::new(),
            counting: vec![Vec::new(); own.len()],
            holding: vec![Vec::new(); own.len()],
            is_wanted: (0..own.len()).map(is_wanted).collect(),
            has_zero_injection: (network.buses.iter())
                .map(|bus| bus.nodes().any(|node| own[node.index()].is_some()))
                .collect(),
            network,
            unknowns,
            revealed,
        };
        for (owner, equation) in own.into_iter().enumerate() {
            equation.into_iter().for_each(|equation| equations.add(owner, equation));
        }
        equations
    }

    fn add(&mut self, owner: Unknown, mut equation: Equation) {
        let index = self.list.len();
        equation.counted.sort_unstable();
        equation.counted.dedup();
        for &unknown in &equation.counted {
            let counting = &mut self.counting[unknown];
            counting.insert(if unknown == owner { 0 } else { counting.len() }, index);
        }
        for &(unknown, _) in &equation.terms {
            if self.holding[unknown].last() != Some(&index) {
                self.holding[unknown].push(index);
            }
        }
        self.list.push(equation);
    }

    /// `None` for a current.
    pub fn bus_of(&self, unknown: Unknown) -> Option<BusId> {
        self.network.nodes.raw.get(unknown).map(|node| node.bus)
    }

    /// The currents, among the unknowns, of the windings that end at a node.
    pub fn windings_at(&self, node: Unknown) -> impl Iterator<Item = Unknown> {
        let counted = self.counting[node].iter().flat_map(|&at| &self.list[at].counted);
        counted.copied().filter(|&unknown| self.bus_of(unknown).is_none())
    }

    /// What a unit's readings give without any equation, in order.
    pub fn seen_by(&self, meter: &Meter) -> Vec<Unknown> {
        let is_read = |circuit| meter.circuits.as_ref().is_none_or(|read| read.contains(circuit));
        let far = self.revealed[meter.bus].iter().filter(|it| is_read(&it.0)).map(|it| it.1);
        let mut seen: Vec<_> =
            self.network.buses[meter.bus].nodes().map(NodeId::index).chain(far).collect();
        seen.sort_unstable();
        seen.dedup();
        seen
    }
}

/// Whether each node has a load, a generator or a source.
fn injecting_nodes(feeder: &Feeder, network: &Network) -> IndexVec<NodeId, bool> {
    let mut injects: IndexVec<NodeId, _> =
        network.nodes.iter().map(|node| network.buses[node.bus].is_source).collect();
    let loads = network.connections.iter().map(|connection| connection.origin);
    // An idle inverter has no connection in the network, but its control may yet make it inject.
    let inverters = feeder.inverters.iter().flat_map(|inverter| &inverter.connections).copied();
    let connections = loads.chain(inverters).filter_map(|at| feeder.connections.get(at));
    let sources = feeder.sources.iter().map(|it| (it.terminal.bus, &it.terminal.nodes[..]));
    for (bus, numbers) in connections.map(|it| (it.bus, &it.nodes[..])).chain(sources) {
        for node in numbers.iter().filter_map(|&number| network.node(bus, number)) {
            injects[node] = true;
        }
    }
    injects
}

/// An element's admittance matrix, to be read times `scale`.
struct Admittance<'a> {
    of: &'a Element,
    scale: f64,
    /// Its largest entry, scaled.
    size: f64,
    /// The first half of its conductors run to the second half, one to one.
    is_line: bool,
}

impl<'a> Admittance<'a> {
    fn new(of: &'a Element, feeder: &Feeder) -> Self {
        let is_line = of.branch.map(|at| &feeder.branches[at]).is_some_and(|branch| {
            matches!(branch.model, BranchModel::Pi { .. })
                && of.buses.len() == 2
                && of.conductors.len() == 2 * branch.terminals[0].nodes.len()
        });
        let size = of.admittance.iter().map(|part| part.rounded().abs()).fold(0.0, f64::max);
        Self { of, scale: 1.0, size, is_line }
    }

    fn drawn_toward(self, median: f64) -> Self {
        let usual = self.size.clamp(median / USUAL_RANGE, median * USUAL_RANGE);
        let size = usual * (self.size / usual).powf(0.1);
        Self { scale: size / self.size, size, ..self }
    }

    fn conductors(&self) -> std::ops::Range<usize> {
        0..self.of.conductors.len()
    }

    fn node(&self, conductor: usize) -> Unknown {
        self.of.conductors[conductor].node.index()
    }

    /// The current that enters through a conductor.
    fn current(&self, conductor: usize) -> Equation {
        let term = |other: usize| {
            let part = |part| self.of.admittance[(2 * conductor + part, 2 * other)].rounded();
            (self.node(other), Complex64::new(part(0), part(1)) * self.scale)
        };
        let mut terms: Vec<_> = self.conductors().map(term).collect();
        terms.retain(|term| term.1.l1_norm() > ROUNDING * self.size);
        let count = self.conductors().len();
        let counted = match self.is_line {
            true => vec![self.node(conductor), self.node((conductor + count / 2) % count)],
            false => terms.iter().map(|term| term.0).collect(),
        };
        Equation { terms, counted }
    }

    /// The far nodes that the voltages and currents at the near ones determine, and the others.
    fn far_nodes(&self, is_near: impl Fn(Unknown) -> bool) -> (Vec<Unknown>, Vec<Unknown>) {
        let mut far: Vec<_> = self.conductors().map(|conductor| self.node(conductor)).collect();
        far.retain(|&node| !is_near(node));
        if self.is_line {
            return (far, Vec::new());
        }
        far.sort_unstable();
        far.dedup();
        let near = self.conductors().filter(|&conductor| is_near(self.node(conductor)));
        let in_far = |(node, value)| Some((far.binary_search(&node).ok()?, value));
        let rows =
            near.map(|conductor| self.current(conductor).terms.into_iter().filter_map(in_far));
        let hidden = NullSpace::new(rows, far.clone()).undetermined();
        far.retain(|node| !hidden.contains(node));
        (far, hidden)
    }
}
