//! What the passes of the tree search need of each step, and no target changes.

use index_vec::{IndexVec, index_vec};
use pmuplan_grid::network::BusId;

use crate::algebra::{Rows, form};
use crate::model::{Model, Step};
use crate::search::Problem;

/// Each undecided site on a boundary doubles the fronts, and each variable thickens them.
const MAX_OPEN_SITES: usize = 4;
const MAX_SHARED: usize = 36;
const MAX_BYTES: usize = 250 << 20;

/// A step meets the rest of the network at port 0, and its inputs at ports 1 and 2.
pub(super) const UP: usize = 0;

#[derive(Debug)]
pub(crate) struct Plan {
    pub(super) junctions: Vec<Junction>,
    /// The steps by their height above the leaves; those of one height are independent.
    pub(super) heights: Vec<Vec<usize>>,
    pub(super) survive_loss: bool,
}

#[derive(Debug)]
pub(super) struct Junction {
    /// The sites on its boundary. A unit there reads currents within, so the step has a front
    /// for each *setting*: a bit for each of these.
    pub open: Vec<BusId>,
    pub choices: Vec<Choice>,
    /// One for each port.
    pub views: Vec<View>,
}

/// One way to put units on the sites that a step touches.
#[derive(Debug)]
pub(super) struct Choice {
    /// At each port.
    pub settings: [usize; 3],
    /// The unit at the step's own bus, which is paid for here.
    pub bought: Option<BusId>,
    pub cost: u64,
    /// One for each of its units, if a loss must be survived.
    pub losses: Vec<Loss>,
}

/// The loss of the unit at one of the sites that a step touches.
#[derive(Debug)]
pub(super) struct Loss {
    /// The choice without it.
    pub choice: usize,
    /// At each port where the site is open, its place among the open sites that have a unit.
    pub slots: [Option<usize>; 3],
}

/// The step in variables that start with those of one port.
#[derive(Debug)]
pub(super) struct View {
    pub size: usize,
    pub kept: usize,
    /// The other ports, each with the rows that give its variables.
    pub others: Vec<(usize, Rows)>,
    mass: Vec<f64>,
    /// For each choice in turn.
    information: Vec<f64>,
}

impl View {
    /// Adds the step's own part of `M(t)` under a choice.
    pub fn add_local(&self, sum: &mut [f64], choice: usize, target: f64) {
        let own = self.mass.iter().zip(&self.information[choice * self.mass.len()..]);
        sum.iter_mut()
            .zip(own)
            .for_each(|(sum, (mass, information))| *sum += information - target * mass);
    }
}

impl Plan {
    /// Whether loops interlock so much that even a coarse pass is slower than the heuristics.
    pub(super) fn is_wide(&self) -> bool {
        self.junctions.iter().filter(|junction| junction.open.len() > 2).count() > 8
    }

    pub fn new(problem: &Problem) -> Option<Self> {
        let model = problem.model;
        let mut is_site: IndexVec<BusId, bool> = index_vec![false; problem.costs.len()];
        problem.sites.iter().for_each(|&bus| is_site[bus] = true);
        let (mut junctions, mut bytes) = (Vec::<Junction>::with_capacity(model.steps.len()), 0);
        for step in &model.steps {
            let below =
                step.inputs.iter().flat_map(|input| junctions[input.step].open.iter().copied());
            let mut touched: Vec<_> = below
                .chain(step.units.iter().map(|unit| unit.0))
                .filter(|&bus| is_site[bus])
                .collect();
            touched.sort_unstable();
            touched.dedup();
            let open: Vec<_> =
                touched.iter().copied().filter(|bus| !step.buses.contains(bus)).collect();
            if open.len() > MAX_OPEN_SITES || step.shared > MAX_SHARED || step.buses.len() > 1 {
                return None;
            }
            bytes +=
                8 * (1 + step.inputs.len()) * ((1 << touched.len()) + 3) * form::len(step.size);
            if bytes > MAX_BYTES {
                return None;
            }
            let placed = |mask: usize, bus: BusId| {
                touched.binary_search(&bus).is_ok_and(|bit| mask >> bit & 1 == 1)
            };
            let of_input = |slot: usize| {
                step.inputs.get(slot).map_or(&[][..], |input| &junctions[input.step].open)
            };
            let ports = [&open[..], of_input(0), of_input(1)];
            let choices: Vec<_> = (0..1 << touched.len())
                .map(|mask| choice(problem, step, &touched, ports, mask))
                .collect();
            let views = (0..=step.inputs.len())
                .map(|port| view(step, port, choices.len(), placed))
                .collect();
            junctions.push(Junction { open, choices, views });
        }
        Some(Self { junctions, heights: heights(model), survive_loss: problem.survive_loss })
    }
}

/// `mask` has a bit for each touched site; `ports` are the open sites at each port.
fn choice(
    problem: &Problem,
    step: &Step,
    touched: &[BusId],
    ports: [&[BusId]; 3],
    mask: usize,
) -> Choice {
    let units = || touched.iter().copied().enumerate().filter(|(bit, _)| mask >> bit & 1 == 1);
    let settings = ports.map(|open| {
        units().filter_map(|(_, bus)| open.binary_search(&bus).ok()).map(|bit| 1 << bit).sum()
    });
    let bought = units().map(|(_, bus)| bus).find(|bus| step.buses.contains(bus));
    let loss = |(bit, bus): (usize, BusId)| {
        let slot = |open: &[BusId]| {
            units().filter(|(_, other)| open.contains(other)).position(|(_, other)| other == bus)
        };
        Loss { choice: mask & !(1 << bit), slots: ports.map(slot) }
    };
    let losses = units().filter(|_| problem.survive_loss).map(loss).collect();
    Choice { settings, bought, cost: problem.cost(bought.as_slice()), losses }
}

fn view(step: &Step, port: usize, choices: usize, placed: impl Fn(usize, BusId) -> bool) -> View {
    let identity = Rows::from(&nalgebra::DMatrix::identity(step.size, step.size));
    let ports: Vec<_> = std::iter::once((&identity, step.shared))
        .chain(step.inputs.iter().map(|input| (&input.basis, input.shared)))
        .collect();
    let (basis, kept) = ports[port];
    let others = (0..ports.len()).filter(|&other| other != port);
    let others = others
        .map(|other| (other, ports[other].0.truncated(ports[other].1).in_basis(basis)))
        .collect();

    let squares = |rows: &Rows| {
        let mut sum = vec![0.0; form::len(step.size)];
        form::add_squares(&mut sum, &rows.in_basis(basis), 1.0);
        sum
    };
    let mut known = vec![0.0; form::len(step.size)];
    form::add_mapped(
        &mut known,
        step.size,
        &step.known,
        step.size,
        identity.in_basis(basis).leading(step.size),
        &mut Vec::new(),
    );
    let mut information = known.repeat(choices);
    for (bus, rows) in &step.units {
        let readings = squares(rows);
        for choice in (0..choices).filter(|&choice| placed(choice, *bus)) {
            information[choice * known.len()..]
                .iter_mut()
                .zip(&readings)
                .for_each(|(sum, reading)| *sum += reading);
        }
    }
    View { size: step.size, kept, others, mass: squares(&step.voltages), information }
}

fn heights(model: &Model) -> Vec<Vec<usize>> {
    let (mut heights, mut height_of) = (Vec::<Vec<usize>>::new(), Vec::new());
    for (index, step) in model.steps.iter().enumerate() {
        let height = step.inputs.iter().map(|input| height_of[input.step] + 1).max().unwrap_or(0);
        heights.resize(heights.len().max(height + 1), Vec::new());
        heights[height].push(index);
        height_of.push(height);
    }
    heights
}
