//! The continuous relaxation for `worst` and `average`, as a series of second-order cone programs.
//!
//! The estimator that is best for the present shares `s` has, for others `s·x`, the variance
//! `(base + Σ s·gain / x) / objective²`. Clarabel finds the shares that make the largest of those
//! least, and its multipliers blend the cuts. Any blend is a bound, so none rests on its tolerance.

use clarabel::algebra::CscMatrix;
use clarabel::solver::SupportedConeT::{NonnegativeConeT, SecondOrderConeT};
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver};

use super::{Problem, SearchState};
use crate::algebra::dot;
use crate::criterion::Evaluator;
use crate::lmi::Cut;
use crate::model::CandidateId;

const MAX_STEPS: usize = 150;
/// The steps converge linearly, so a closer bound costs more than it tells.
const LEAST_GAP: f64 = 2e-3;
/// A share of zero could never grow again.
const LEAST_SHARE: f64 = 1e-9;

/// Lowers the state's bound, and returns the candidates with the largest share first.
pub(super) fn relax(state: &mut SearchState) -> Vec<CandidateId> {
    let problem = state.problem;
    let mut options = problem.affordable(&[]);
    options.sort_by_key(|&id| problem.bus(id));
    let sites = || options.chunk_by(|&a, &b| problem.bus(a) == problem.bus(b));
    let even = problem.budget as f64 / problem.cost(&options).max(1) as f64;
    let shares = sites().flat_map(|site| vec![even.min(1.0 / site.len() as f64); site.len()]);
    let mut shares: Vec<_> = shares.map(|share| share.max(LEAST_SHARE)).collect();
    let (mut evaluator, mut bound) =
        (Evaluator::new(&problem.states, problem.criterion, false), f64::INFINITY);
    for _ in (0..MAX_STEPS).take_while({
        let clock = state.clock;
        move |_| !clock.is_up()
    }) {
        options.iter().zip(&shares).for_each(|(&id, &share)| evaluator.weigh(id, share));
        let cuts = evaluator.cuts();
        let Some(step) = Step::new(problem, &options, &shares, &cuts) else { break };
        let mut blend = Cut { base: 0.0, gains: index_vec::index_vec![0.0; problem.costs.len()] };
        for (cut, weight) in cuts.iter().zip(&step.weights) {
            blend.base += weight * cut.base;
            blend.gains.iter_mut().zip(&cut.gains).for_each(|(sum, gain)| *sum += weight * gain);
        }
        bound = bound.min(most(problem, &blend, sites(), step.price));
        state.rule_out(bound);
        shares = step.shares;
        if state.is_settled() || bound <= step.objective * (1.0 + state.gap().max(LEAST_GAP)) {
            break;
        }
    }
    let mut ranked: Vec<_> = options.into_iter().zip(shares).collect();
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
    ranked.into_iter().map(|option| option.0).collect()
}

/// The most that a cut allows, by the Lagrangian of the budget. Any price gives a bound.
fn most<'a>(
    problem: &Problem,
    cut: &Cut,
    sites: impl Iterator<Item = &'a [CandidateId]>,
    price: f64,
) -> f64 {
    let profit = |&id: &CandidateId| cut.gains[id] - price * problem.weights[id];
    let profits = sites.map(|site| site.iter().map(profit).fold(0.0, f64::max));
    (cut.base + price * problem.budget as f64 + profits.sum::<f64>()).min(problem.cut_bound(cut))
}

struct Step {
    shares: Vec<f64>,
    /// Of the cuts; they sum to 1.
    weights: Vec<f64>,
    /// What a unit of cost is worth to the blend.
    price: f64,
    /// At the shares from which the step was taken.
    objective: f64,
}

impl Step {
    /// The variables are each `x`, each `1/x`, and the largest variance over the present one.
    fn new(
        problem: &Problem,
        options: &[CandidateId],
        shares: &[f64],
        cuts: &[Cut],
    ) -> Option<Self> {
        let count = options.len();
        let gained =
            |cut: &Cut| options.iter().zip(shares).map(|(&id, s)| s * cut.gains[id]).collect();
        let gained: Vec<Vec<f64>> = cuts.iter().map(gained).collect();
        let values = cuts.iter().zip(&gained).map(|(cut, own)| cut.base + own.iter().sum::<f64>());
        let values: Vec<_> = values.collect();
        let objective = values.iter().copied().fold(f64::INFINITY, f64::min);
        let scales: Vec<_> = values.iter().map(|value| objective / (value * value)).collect();

        let mut rows = Constraints::default();
        for ((cut, gained), scale) in cuts.iter().zip(&gained).zip(&scales) {
            let own = (count..).zip(gained.iter().map(|gain| gain * scale));
            rows.push(own.chain([(2 * count, -1.0)]), -cut.base * scale);
        }
        let budget = (problem.budget as f64).max(1.0);
        let spent = options.iter().zip(shares).map(|(&id, s)| s * problem.weights[id] / budget);
        rows.push(spent.enumerate(), 1.0);
        let mut first = 0;
        for site in options.chunk_by(|&a, &b| problem.bus(a) == problem.bus(b)) {
            rows.push((first..first + site.len()).map(|index| (index, shares[index])), 1.0);
            first += site.len();
        }
        let mut cones = vec![NonnegativeConeT(rows.limits.len())];
        for (x, inverse) in (0..count).zip(count..) {
            rows.push([(x, -1.0), (inverse, -1.0)], 0.0);
            rows.push([(x, -1.0), (inverse, 1.0)], 0.0);
            rows.push([], 2.0);
            cones.push(SecondOrderConeT(3));
        }

        let size = 2 * count + 1;
        let mut goal = vec![0.0; size];
        goal[2 * count] = 1.0;
        let Constraints { rows, columns, values, limits } = rows;
        let matrix = CscMatrix::new_from_triplets(limits.len(), size, rows, columns, values);
        let settings =
            DefaultSettings { verbose: false, max_iter: 40, ..DefaultSettings::default() };
        let mut solver = DefaultSolver::new(
            &CscMatrix::zeros((size, size)),
            &goal,
            &matrix,
            &limits,
            &cones,
            settings,
        )
        .ok()?;
        solver.solve();
        let (primal, dual) = (&solver.solution.x, &solver.solution.z);
        let dual: Vec<_> = dual[..=cuts.len()].iter().map(|z| z.max(0.0)).collect();
        let total = Some(dot(&dual, &scales)).filter(|total| total.is_normal())?;
        Some(Self {
            shares: shares
                .iter()
                .zip(primal)
                .map(|(s, x)| f64::min(1.0, s * x).max(LEAST_SHARE))
                .collect(),
            weights: dual.iter().zip(&scales).map(|(z, scale)| z * scale / total).collect(),
            price: dual[cuts.len()] / (budget * total),
            objective,
        })
    }
}

/// Rows of `limit − A·variables`, each of which must lie in its cone.
#[derive(Default)]
struct Constraints {
    rows: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
    limits: Vec<f64>,
}

impl Constraints {
    fn push(&mut self, entries: impl IntoIterator<Item = (usize, f64)>, limit: f64) {
        for (column, value) in entries {
            self.rows.push(self.limits.len());
            self.columns.push(column);
            self.values.push(value);
        }
        self.limits.push(limit);
    }
}
