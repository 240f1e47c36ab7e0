//! A spanning forest of the feeder, rooted at its sources.

use pmuplan_engine::reports::Overview;

/// Buses go by their position in the overview.
#[derive(Clone, Debug, PartialEq)]
pub struct Tree {
    pub parent: Vec<Option<usize>>,
    /// The child with the most buses behind it comes first.
    pub children: Vec<Vec<usize>>,
    pub roots: Vec<usize>,
    /// Every bus, after its parent.
    pub order: Vec<usize>,
    /// The branches that close loops.
    pub chords: Vec<[usize; 2]>,
}

impl Tree {
    pub fn new(overview: &Overview) -> Self {
        let count = overview.buses.len();
        let mut neighbours = vec![Vec::new(); count];
        for &[from, to] in &overview.branches {
            neighbours[from].push(to);
            neighbours[to].push(from);
        }

        let mut order: Vec<usize> = (0..count).filter(|&bus| overview.buses[bus].source).collect();
        let mut reached: Vec<bool> = overview.buses.iter().map(|bus| bus.source).collect();
        let (mut parent, mut children) = (vec![None; count], vec![Vec::new(); count]);
        for next in 0..count {
            if next == order.len() {
                let stray = reached.iter().position(|&reached| !reached).expect("buses remain");
                reached[stray] = true;
                order.push(stray);
            }
            let bus = order[next];
            for &neighbour in &neighbours[bus] {
                if !std::mem::replace(&mut reached[neighbour], true) {
                    parent[neighbour] = Some(bus);
                    children[bus].push(neighbour);
                    order.push(neighbour);
                }
            }
        }

        let mut size = vec![1_usize; count];
        for &bus in order.iter().rev() {
            children[bus].sort_unstable_by_key(|&child| (usize::MAX - size[child], child));
            size[bus] += children[bus].iter().map(|&child| size[child]).sum::<usize>();
        }
        let roots = order.iter().copied().filter(|&bus| parent[bus].is_none()).collect();
        let closes_loop = |&[a, b]: &[usize; 2]| parent[a] != Some(b) && parent[b] != Some(a);
        let chords = overview.branches.iter().copied().filter(closes_loop).collect();
        Self { parent, children, roots, order, chords }
    }
}
