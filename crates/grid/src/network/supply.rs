//! Which nodes a source supplies, and the elements that are left between those.

use std::collections::BTreeMap;

use nalgebra::DMatrix;
use num_complex::Complex64;
use num_traits::Zero;
use petgraph::unionfind::UnionFind;

use super::{Conductor, Element, Network, NodeId};
use crate::double_double::DoubleDouble;

/// A node before it is known to be supplied: the first bus of its merged group, and its number.
/// The exact voltage behind the impedance of source `i` is the bus `buses.len() + i`.
pub(super) type Key = (usize, u8);

pub(super) struct Primitive {
    pub branch: Option<usize>,
    /// The node (`None` for the ground) and the tap of each conductor.
    pub conductors: Vec<(Option<Key>, Complex64)>,
    pub admittance: DMatrix<DoubleDouble>,
}

impl Primitive {
    fn couples(&self, a: usize, b: usize) -> bool {
        !(self.admittance[(2 * a, 2 * b)].is_zero()
            && self.admittance[(2 * a + 1, 2 * b)].is_zero())
    }

    /// Dead conductors can go with the earthed ones: nothing couples them to a live one.
    pub fn into_element(self, node: impl Fn(Key) -> Option<NodeId>, network: &Network) -> Element {
        let conductors: Vec<_> = (self.conductors.iter().enumerate())
            .filter_map(|(position, &(key, tap))| {
                Some(Conductor { node: node(key?)?, position, tap })
            })
            .collect();
        let kept: Vec<_> =
            conductors.iter().flat_map(|c| [2 * c.position, 2 * c.position + 1]).collect();
        let admittance = DMatrix::from_fn(kept.len(), kept.len(), |row, column| {
            self.admittance[(kept[row], kept[column])]
        });
        let mut buses: Vec<_> =
            conductors.iter().map(|conductor| network.nodes[conductor.node].bus).collect();
        buses.sort_unstable();
        buses.dedup();
        Element { branch: self.branch, conductors, admittance, buses }
    }
}

/// The nodes with a path of admittances to a source, in order. A neutral that is only earthed
/// counts too, if a supplied connection returns through it.
pub(super) fn supplied(
    primitives: &[Primitive],
    given: &BTreeMap<Key, Complex64>,
    neutrals: impl Iterator<Item = [Key; 2]>,
) -> Vec<Key> {
    let mut keys: Vec<Key> =
        primitives.iter().flat_map(|p| p.conductors.iter().filter_map(|c| c.0)).collect();
    keys.extend(given.keys());
    keys.sort_unstable();
    keys.dedup();
    let place = |key: Key| keys.partition_point(|&other| other < key);
    let (mut joined, live) = (UnionFind::new(keys.len() + 1), keys.len());
    for &key in given.keys() {
        joined.union(place(key), live);
    }
    for primitive in primitives {
        let places: Vec<_> =
            primitive.conductors.iter().map(|conductor| conductor.0.map(place)).collect();
        for (a, b) in (0..places.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            if let (Some(here), Some(there), true) = (places[a], places[b], primitive.couples(a, b))
            {
                joined.union(here, there);
            }
        }
    }
    for ends in neutrals {
        if let [Ok(phase), Ok(neutral)] = ends.map(|key| keys.binary_search(&key))
            && joined.equiv(phase, live)
        {
            joined.union(neutral, live);
        }
    }
    (0..live).filter(|&node| joined.equiv(node, live)).map(|node| keys[node]).collect()
}
