//! Opening branches and closing ties, each named by its two buses.

use std::collections::BTreeMap;

use num_complex::Complex64;
use petgraph::unionfind::UnionFind;
use serde::{Deserialize, Serialize};

use super::{Branch, BranchModel, BusRef, Feeder, is_default};
use crate::{Error, Result};

/// What a closed switch gets for an impedance, so that its two sides stay two buses.
const SWITCH_PU: Complex64 = Complex64::new(1e-9, 1e-9);

/// An open branch, as it would be if closed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tie {
    pub branch: Branch,
    /// The shunt that stands for its charging while one end is still closed.
    #[serde(default, skip_serializing_if = "is_default")]
    pub dangling: Option<usize>,
}

/// A position among the feeder's branches, or among its ties.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Switch {
    Branch(usize),
    Tie(usize),
}

/// Finds the buses and branches that a user names, whether a source supplies them or not.
pub struct Switchgear<'a> {
    feeder: &'a Feeder,
    /// Joins the buses that have no impedance between them.
    merged: UnionFind<usize>,
}

impl<'a> Switchgear<'a> {
    pub fn new(feeder: &'a Feeder) -> Result<Self> {
        feeder.check()?;
        let mut merged = UnionFind::new(feeder.buses.len());
        for branch in feeder.branches.iter().filter(|branch| branch.merges_buses()) {
            merged.union(branch.terminals[0].bus.0, branch.terminals[1].bus.0);
        }
        Ok(Self { feeder, merged })
    }

    /// By its name, in any letter case if need be, or else by a label that only it has.
    pub fn bus(&self, name: &str) -> Option<BusRef> {
        let (buses, folded) = (&self.feeder.buses, name.trim().to_lowercase());
        let labelled = || {
            let is_so = |&at: &usize| buses[at].label.trim().to_lowercase() == folded;
            let mut all = (0..buses.len()).filter(is_so).filter(|_| !folded.is_empty());
            all.next().filter(|&first| all.all(|other| self.merged.equiv(first, other)))
        };
        let named = buses.iter().position(|bus| bus.name == name);
        let named =
            named.or_else(|| buses.iter().position(|bus| bus.name.to_lowercase() == folded));
        named.or_else(labelled).map(BusRef)
    }

    /// The bus, then those merged with it.
    pub fn section(&self, bus: BusRef) -> Vec<BusRef> {
        let others = (0..self.feeder.buses.len()).map(BusRef).filter(|&other| other != bus);
        std::iter::once(bus)
            .chain(others.filter(|other| self.merged.equiv(bus.0, other.0)))
            .collect()
    }

    /// All that lies between the buses of `FROM/TO`, and can be opened or closed as asked.
    pub fn find(&self, text: &str, closes: bool) -> Result<Vec<Switch>> {
        let role = if closes { "closed branches" } else { "open branches" };
        let refuse = |cause: String| Error::setting(role, cause);
        let halves = || text.match_indices('/').map(|(at, _)| [&text[..at], &text[at + 1..]]);
        let Some(ends) = halves().find_map(|[from, to]| Some([self.bus(from)?, self.bus(to)?]))
        else {
            return Err(match halves().flatten().find(|name| self.bus(name).is_none()) {
                Some(name) => Error::UnknownBus { role, name: name.to_owned() },
                None => refuse(format!("name a branch by its two buses, as in 6/7, not '{text}'")),
            });
        };
        let is_exact = |a: BusRef, b: BusRef| a == b;
        let is_merged = |a: BusRef, b: BusRef| self.merged.equiv(a.0, b.0);
        let ways: [&dyn Fn(BusRef, BusRef) -> bool; 2] = [&is_exact, &is_merged];
        for is_same in ways.into_iter().filter(|is_same| !is_same(ends[0], ends[1])) {
            let joins = |buses: &mut dyn Iterator<Item = BusRef>| {
                let reached = buses.map(|bus| ends.map(|end| is_same(end, bus)));
                reached.fold([false; 2], |[a, b], [c, d]| [a || c, b || d]) == [true; 2]
            };
            let found: Vec<_> = (self.feeder.switches())
                .filter(|(_, branch)| joins(&mut branch.terminals.iter().map(|end| end.bus)))
                .map(|found| found.0)
                .collect();
            let is_open = self.feeder.open_ties.iter().any(|tie| joins(&mut tie.iter().copied()));
            if found.is_empty() && is_open && closes {
                return Err(refuse(format!(
                    "{text} cannot be closed, as the feeder holds no figures for it; if its file \
                     has them, open that again"
                )));
            }
            if is_open || !found.is_empty() {
                return Ok(found);
            }
        }
        let [from, to] = ends.map(|bus| &self.feeder.buses[bus.0].name);
        Err(refuse(format!("no branch joins bus {from} and bus {to}")))
    }
}

impl Branch {
    /// Whether it has no impedance, and so makes its two buses one.
    pub fn merges_buses(&self) -> bool {
        matches!(&self.model, BranchModel::Pi { impedance_pu, .. }
            if impedance_pu.iter().all(|&z| z == Complex64::ZERO))
    }

    fn ends(&self) -> [BusRef; 2] {
        [self.terminals[0].bus, self.terminals[self.terminals.len() - 1].bus]
    }
}

#[doc(hidden)]
impl Feeder {
    /// Keeps the figures of a branch that is open.
    pub fn add_tie(&mut self, branch: Branch, dangling: Option<usize>) {
        self.open_ties.push(branch.ends());
        self.ties.push(Tie { branch, dangling });
    }

    fn switches(&self) -> impl Iterator<Item = (Switch, &Branch)> {
        let closed = (0..).map(Switch::Branch).zip(&self.branches);
        let ties = (0..).map(Switch::Tie).zip(self.ties.iter().map(|tie| &tie.branch));
        closed.filter(|found| found.1.model != BranchModel::Open).chain(ties)
    }

    /// Gives a switch with no impedance a tiny one. True if it had none.
    pub fn keep_apart(&mut self, switch: Switch) -> bool {
        let branch = match switch {
            Switch::Branch(at) => &mut self.branches[at],
            Switch::Tie(at) => &mut self.ties[at].branch,
        };
        let merges = branch.merges_buses();
        if let (BranchModel::Pi { impedance_pu, .. }, true) = (&mut branch.model, merges) {
            let step = impedance_pu.len().isqrt() + 1;
            impedance_pu.iter_mut().step_by(step).for_each(|z| *z = SWITCH_PU);
        }
        merges
    }

    /// Takes, for each switch, whether it is to be closed.
    pub fn switch(&mut self, positions: &BTreeMap<Switch, bool>) {
        // From the last tie down, so that taking one out moves none that is still to come.
        for (&switch, &is_closed) in positions.iter().rev() {
            match switch {
                Switch::Tie(at) if is_closed => {
                    let Tie { branch, dangling } = self.ties.remove(at);
                    if let Some(shunt) = dangling.and_then(|at| self.shunts.get_mut(at)) {
                        shunt.admittance_pu.fill(Complex64::ZERO);
                    }
                    let [from, to] = branch.ends();
                    self.open_ties.retain(|&ends| ends != [from, to] && ends != [to, from]);
                    self.branches.push(branch);
                }
                Switch::Branch(at) if !is_closed => {
                    self.add_tie(self.branches[at].clone(), None);
                    self.branches[at].model = BranchModel::Open;
                }
                _ => {}
            }
        }
    }
}
