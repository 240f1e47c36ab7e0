//! Folds each secondary into the bus on the primary side of its transformer.

use pmuplan_engine::reports::{BusOverview, Overview};

use super::Layout;

impl Layout {
    /// Lays out the buses that stay, and puts each of the others where its host is.
    pub fn folded(
        overview: &Overview,
        hosts: &[usize],
        force_schematic: bool,
        aspect: f64,
    ) -> Self {
        let is_map = !force_schematic && super::map::has_coordinates(overview);
        let kept: Vec<usize> = (0..hosts.len()).filter(|&bus| hosts[bus] == bus).collect();
        let mut places = vec![0; hosts.len()];
        let mut primary = Overview::default();
        primary.is_geographic = overview.is_geographic;
        for (place, &bus) in kept.iter().enumerate() {
            let (whole, mut outline) = (&overview.buses[bus], BusOverview::default());
            (outline.source, outline.position) = (whole.source, whole.position);
            primary.buses.push(outline);
            places[bus] = place;
        }
        let place = |bus: usize| places[hosts[bus]];
        let branches = overview.branches.iter().map(|ends| ends.map(place));
        primary.branches = branches.filter(|[from, to]| from != to).collect();

        let small = Self::of_kind(&primary, is_map, aspect);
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
