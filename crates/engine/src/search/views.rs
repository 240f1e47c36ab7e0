//! A node of the tree as the tree search sees it from each port, in each operating state.

use pmuplan_grid::network::BusId;

use crate::algebra::{Rows, form};
use crate::model::{State, TermId, TreeNode};

/// A term of one operating state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct StateTerm {
    state: u32,
    term: TermId,
}

impl StateTerm {
    /// These terms of each state in turn.
    pub fn gather<'a>(
        states: &[State<'a>],
        terms: impl Fn(&State<'a>) -> &'a [TermId],
    ) -> Vec<Self> {
        let each = (0..).zip(states).map(|(state, own)| (state, terms(own)));
        each.flat_map(|(state, terms)| terms.iter().map(move |&term| Self { state, term }))
            .collect()
    }

    pub fn bus(self, states: &[State]) -> BusId {
        states[self.state as usize].candidates.bus_of(self.term)
    }
}

/// The node in variables that start with those of one port. A state with fewer of either kind than
/// another gets idle ones, so that the forms of all states have one size.
#[derive(Debug)]
pub(super) struct View {
    pub size: usize,
    pub kept: usize,
    pub others: Vec<Other>,
    pub outputs: Rows,
    gramian: Vec<f64>,
    /// For each set of terms in turn.
    information: Vec<f64>,
}

/// Another port of the node.
#[derive(Debug)]
pub(super) struct Other {
    pub port: usize,
    /// The rows that give its variables; `None` if those are the view's own.
    map: Option<Rows>,
}

impl View {
    /// Adds the node's own part of `M(t)` with one set of its terms.
    pub fn add_local(&self, sum: &mut [f64], term_set: usize, target: f64) {
        let own = self.gramian.iter().zip(&self.information[term_set * self.gramian.len()..]);
        sum.iter_mut()
            .zip(own)
            .for_each(|(sum, (gramian, information))| *sum += information - target * gramian);
    }

    /// Adds a form that stands at one of the other ports; nothing if there is no such port.
    #[inline]
    pub fn add_other(&self, sum: &mut [f64], slot: usize, own: &[f64], scratch: &mut Vec<f64>) {
        match self.others.get(slot).map(|other| &other.map) {
            Some(Some(map)) => {
                let rows = map.leading(map.count());
                form::add_mapped(sum, self.size, own, map.count(), rows, scratch);
            }
            Some(None) => sum.iter_mut().zip(own).for_each(|(sum, x)| *sum += x),
            None => {}
        }
    }
}

/// For each state, one for each port of a node.
pub(super) fn views(states: &[State], at: usize, term_sets: &[Vec<StateTerm>]) -> Vec<Vec<View>> {
    let nodes = || states.iter().map(|state| &state.model.nodes[at]);
    let sizes = |port: usize| {
        let kept = nodes().map(|node| shared(node, port)).max().unwrap_or(0);
        [kept, kept + nodes().map(|node| node.size - shared(node, port)).max().unwrap_or(0)]
    };
    let of_state = |(number, state): (u32, &State)| {
        let node = &state.model.nodes[at];
        let own = term_sets[0].iter().filter(|term| term.state == number);
        let terms: Vec<_> = own.map(|own| (own, &state.candidates.terms[own.term].rows)).collect();
        let ports = 0..=node.inputs.len();
        ports.map(|port| view(node, port, sizes(port), &terms, term_sets)).collect()
    };
    (0..).zip(states).map(of_state).collect()
}

fn shared(node: &TreeNode, port: usize) -> usize {
    port.checked_sub(1).map_or(node.shared, |slot| node.inputs[slot].shared)
}

fn view(
    node: &TreeNode,
    port: usize,
    [kept, size]: [usize; 2],
    terms: &[(&StateTerm, &Rows)],
    term_sets: &[Vec<StateTerm>],
) -> View {
    let identity = Rows::identity(node.size);
    let basis_at = |port: usize| if port == 0 { &identity } else { &node.inputs[port - 1].basis };
    let own_kept = shared(node, port);
    let is_idle = |i: usize| (own_kept..kept).contains(&i) || i >= kept + node.size - own_kept;
    let padded = (size > node.size).then(|| {
        let (mut basis, mut axes) = (Rows::new(node.size), basis_at(port).iter());
        for i in 0..size {
            match (!is_idle(i)).then(|| axes.next()).flatten() {
                Some(axis) => basis.push(axis.iter().copied()),
                None => basis.push(std::iter::repeat_n(0.0, node.size)),
            }
        }
        basis
    });
    let basis = padded.as_ref().unwrap_or(basis_at(port));
    let others = (0..=node.inputs.len()).filter(|&other| other != port);
    let others = others.map(|port| {
        let map = basis_at(port).truncated(shared(node, port)).in_basis(basis);
        Other { port, map: (!map.is_identity()).then_some(map) }
    });
    let others = others.collect();

    let squares = |rows: &Rows| {
        let mut sum = vec![0.0; form::len(size)];
        form::add_squares(&mut sum, rows, 1.0);
        sum
    };
    let mut existing = vec![0.0; form::len(size)];
    let map = identity.in_basis(basis);
    let map = map.leading(node.size);
    form::add_mapped(&mut existing, size, &node.information, node.size, map, &mut Vec::new());
    (0..size).filter(|&i| is_idle(i)).for_each(|i| existing[form::at(i, i)] = 1.0);
    let mut information = existing.repeat(term_sets.len());
    for &(term, rows) in terms {
        let readings = squares(&rows.in_basis(basis));
        for set in (0..term_sets.len()).filter(|&set| term_sets[set].contains(term)) {
            information[set * existing.len()..]
                .iter_mut()
                .zip(&readings)
                .for_each(|(sum, reading)| *sum += reading);
        }
    }
    let outputs = node.outputs.in_basis(basis);
    View { size, kept, others, gramian: squares(&outputs), outputs, information }
}
