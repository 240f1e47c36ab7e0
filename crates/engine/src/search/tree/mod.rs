//! The tree search.

mod combine;
mod front;
mod lift;
mod pass;
mod plan;
mod thin;

pub(crate) use plan::Plan;

use super::{Ledger, heuristics};
use crate::{Error, Result};
use front::Fronts;
use pass::{Halt, Pass};
use thin::Thinning;

pub(super) fn knob(i: usize) -> f64 {
    static K: std::sync::LazyLock<Vec<f64>> = std::sync::LazyLock::new(|| {
        let d = [
            1000.0, 30.0, 1.0, 1e-9, 2000.0, 1.0, 0.4, 1e9, 0.0, 1.0, 0.02, 1.0, 0.0, 0.0, 0.0, 0.0,
        ];
        d.iter()
            .enumerate()
            .map(|(i, d)| std::env::var(format!("K{i}")).map_or(*d, |v| v.parse().unwrap()))
            .collect()
    });
    K[i]
}

fn log(ledger: &Ledger, what: &str, pass: &Pass, r: &Result<Fronts, Halt>) {
    if knob(8) > 0.0 {
        let n = r.as_ref().map(|f| {
            (
                f.iter().flatten().map(|f| f.len()).sum::<usize>(),
                f.iter().flatten().map(|f| f.len()).max(),
                f.last().unwrap()[0].costs.first().copied(),
            )
        });
        eprintln!(
            "{:.4} {what} slack {:.4} t {:.1} obj {:.1} bound {:.1} {n:?}",
            ledger.clock.seconds(),
            pass.thinning.slack,
            pass.target,
            ledger.objective(),
            ledger.bound()
        );
    }
}

pub(super) fn search(ledger: &mut Ledger) -> Result<()> {
    let problem = ledger.problem;
    let plan = problem.plan().ok_or_else(|| {
        Error::setting("method", "this network has too many loops for tree; use auto or benders")
    })?;
    let thinning = Thinning { slack: knob(5), width: knob(7) as usize, lift: true };
    let pass = Pass {
        model: problem.model,
        plan,
        clock: ledger.clock,
        target: ledger.target(),
        budget: problem.budget,
        cost_slack: 0,
        thinning,
    };
    if refine(ledger, pass) == Err(Halt::Empty) {
        ledger.rule_out(ledger.target());
    }
    Ok(())
}

fn refine(ledger: &mut Ledger, mut pass: Pass) -> Result<(), Halt> {
    let mut outside = pass.generous_outside()?;
    let mut first = true;
    while !ledger.is_over() {
        let mut high = ledger.bound();
        let mut step: f64 = if first { 1e9 } else { 1.0 };
        loop {
            if ledger.is_settled() {
                return Ok(());
            }
            let target =
                (ledger.target() * step).min((ledger.target() * high).sqrt()).max(ledger.target());
            let real = Pass {
                target,
                thinning: Thinning {
                    lift: false,
                    slack: pass.thinning.slack * knob(9),
                    ..pass.thinning
                },
                ..pass
            };
            let r = real.inside(&outside);
            log(ledger, "real", &real, &r);
            match r {
                Ok(inside) if ledger.offer(&real.placement(&inside)) => {
                    heuristics::spend(ledger, 4);
                    step = (step * step * step * step).clamp(1.004, 1e9);
                }
                Ok(_) | Err(Halt::Empty) => {
                    high = target;
                    if high <= ledger.target() * (1.0 + if first { knob(10) } else { 0.0 }) {
                        break;
                    }
                    if !first {
                        step = 1.0;
                    }
                }
                Err(halt) => return Err(halt),
            }
        }
        first = false;
        pass.target = ledger.target();
        for _ in 0..knob(11) as usize {
            let r = pass.inside(&outside);
            log(ledger, "in", &pass, &r);
            let inside = r?;
            if ledger.offer(&pass.placement(&inside)) {
                pass.target = ledger.target();
            }
            let r = pass.outside(&inside);
            log(ledger, "out", &pass, &r);
            outside = r?;
        }
        pass.thinning.slack *= knob(6);
    }
    Ok(())
}
