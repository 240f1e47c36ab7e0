//! A round of a decomposition, named for those who follow it.

use indexmap::IndexMap;

use super::{Study, Units};
use crate::reports::{Iteration, worst_error};
use crate::search::{Incumbent, Problem, Round};

impl Study {
    /// The search keeps only the cut of the worst pattern, so this finds the pattern again.
    pub(super) fn iteration(
        &self,
        (units, problem): (&Units, &Problem),
        round: &Round,
        incumbent: &Incumbent,
        cuts: usize,
        seconds: f64,
    ) -> Iteration {
        let mut evaluator = problem.evaluator();
        let worst = evaluator.assess(round.placement, 0.0);
        worst.lost.iter().for_each(|&unit| evaluator.set(unit, false));

        let (mut weights, need) = (IndexMap::new(), round.target - round.cut.base);
        for (meter, gain) in units.meters.iter().zip(&round.cut.gains) {
            let weight = weights.entry(self.solved.names.of(meter.bus).to_owned()).or_insert(0.0);
            *weight = if need > 0.0 { (gain / need).min(1.0).max(*weight) } else { 1.0 };
        }
        let mut placement = round.placement.to_vec();
        placement.sort_unstable();
        Iteration {
            units: self.described(placement.iter().map(|&id| &units.meters[id])),
            worst_error: worst_error(worst.objective),
            pattern: self.numbered(worst.state).pattern(&evaluator.mode(worst.state)),
            weights,
            target: round.target,
            cuts,
            objective: incumbent.objective,
            bound: incumbent.bound,
            seconds,
        }
    }
}
