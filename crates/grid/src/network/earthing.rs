//! How firmly each part of a network is tied to earth.

use index_vec::{IndexVec, index_vec};
use num_complex::Complex64;
use petgraph::unionfind::UnionFind;

use super::{BusId, Element, Network};
use crate::double_double::DoubleDouble;

/// A terminal that passes on less than this share of its own admittance is a delta.
const BLOCKED: f64 = 1e-5;

impl Network {
    /// For each bus, the admittance to earth of all that shares its zero-sequence voltage.
    pub fn earthing_pu(&self) -> IndexVec<BusId, f64> {
        let mut sections = UnionFind::new(self.buses.len());
        for element in &self.elements {
            let mut joined = element.buses.iter().filter(|&&bus| self.passes_on(element, bus));
            if let Some(first) = joined.next() {
                joined.for_each(|bus| _ = sections.union(first.index(), bus.index()));
            }
        }
        let section = |bus: BusId| BusId::new(sections.find(bus.index()));
        let mut totals = index_vec![Complex64::ZERO; self.buses.len()];
        for element in &self.elements {
            for row in 0..element.conductors.len() {
                let own = section(self.bus_at(element, row));
                totals[own] += self.row_sum(element, row, &|bus| section(bus) == own);
            }
        }
        for (id, _) in self.buses.iter_enumerated().filter(|(_, bus)| bus.is_source) {
            totals[section(id)].re = f64::INFINITY;
        }
        self.buses.indices().map(|bus| totals[section(bus)].l1_norm()).collect()
    }

    fn bus_at(&self, element: &Element, conductor: usize) -> BusId {
        self.nodes[element.conductors[conductor].node].bus
    }

    /// Whether one voltage on all the nodes of `bus` drives a current at another bus.
    fn passes_on(&self, element: &Element, bus: BusId) -> bool {
        let (mut own, mut passed) = (0.0, 0.0);
        for row in 0..element.conductors.len() {
            if self.bus_at(element, row) == bus {
                let part = |part| element.admittance[(2 * row + part, 2 * row)].rounded().abs();
                own += part(0) + part(1);
            } else {
                passed += self.row_sum(element, row, &|other| other == bus).l1_norm();
            }
        }
        passed > BLOCKED * own
    }

    /// The current in one conductor, with 1 p.u. on every node of the `raised` buses.
    fn row_sum(&self, element: &Element, row: usize, raised: &dyn Fn(BusId) -> bool) -> Complex64 {
        let mut sum = [DoubleDouble::default(); 2];
        for column in (0..element.conductors.len()).filter(|&at| raised(self.bus_at(element, at))) {
            sum[0] += element.admittance[(2 * row, 2 * column)];
            sum[1] += element.admittance[(2 * row + 1, 2 * column)];
        }
        Complex64::new(sum[0].rounded(), sum[1].rounded())
    }
}
