//! Folds each secondary into the bus on the primary side of its transformer.

use pmuplan_engine::reports::{BusOverview, Overview};

use super::{Layout, Tree};

/// Nominal voltages below this are secondary.
const PRIMARY_KV: f64 = 1.0;

/// For each bus, the one that stands for it once secondaries are folded: itself, if it stays.
pub fn hosts(overview: &Overview, tree: &Tree) -> Vec<usize> {
    let buses = &overview.buses;
    // Low-voltage buses stay if they lead on to a primary, as behind a step-up transformer.
    let mut folds: Vec<bool> =
        buses.iter().map(|bus| 0.0 < bus.kv && bus.kv < PRIMARY_KV).collect();
    for &bus in tree.order.iter().rev() {
        folds[bus] &= tree.children[bus].iter().all(|&child| folds[child]);
    }
    let mut hosts: Vec<usize> = (0..buses.len()).collect();
    for &bus in tree.order.iter().filter(|&&bus| folds[bus]) {
        let host = tree.parent[bus].map(|parent| hosts[parent]);
        hosts[bus] = host.filter(|&host| buses[host].kv >= PRIMARY_KV).unwrap_or(bus);
    }
    hosts
}

impl Layout {
    /// Lays out the buses that stay, and puts each of the others where its host is.
    pub fn folded(
        overview: &Overview,
        hosts: &[usize],
        force_schematic: bool,
        aspect: f64,
    ) -> Self {
        let kept: Vec<usize> = (0..hosts.len()).filter(|&bus| hosts[bus] == bus).collect();
        let mut places = vec![0; hosts.len()];
        let mut primary = Overview::default();
        for (place, &bus) in kept.iter().enumerate() {
            let (whole, mut outline) = (&overview.buses[bus], BusOverview::default());
            (outline.source, outline.position) = (whole.source, whole.position);
            primary.buses.push(outline);
            places[bus] = place;
        }
        let place = |bus: usize| places[hosts[bus]];
        let branches = overview.branches.iter().map(|ends| ends.map(place));
        primary.branches = branches.filter(|[from, to]| from != to).collect();

        let small = Self::new(&primary, force_schematic, aspect);
        let all = || 0..hosts.len();
        let parent =
            |bus| small.parent[place(bus)].filter(|_| hosts[bus] == bus).map(|up| kept[up]);
        Self {
            parent: all().map(parent).collect(),
            chords: small.chords.iter().map(|ends| ends.map(|end| kept[end])).collect(),
            root: kept[small.root],
            hosts: hosts.to_vec(),
            points: all().map(|bus| small.points[place(bus)]).collect(),
            corners: all().map(|bus| small.corners[place(bus)].clone()).collect(),
            extent: small.extent,
            is_map: small.is_map,
        }
    }
}
