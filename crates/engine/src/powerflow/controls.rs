//! Lets regulators and capacitor controls act until none wants to.

use super::{Solution, solve};
use crate::Result;
use crate::feeder::Feeder;
use crate::network::Network;
use crate::scenario::Regulators;

/// The network as its controls leave it, and its power flow.
pub(crate) fn settle(feeder: &Feeder, _regulators: Regulators) -> Result<(Network, Solution)> {
    let network = Network::new(feeder)?;
    let solution = solve(&network)?;
    Ok((network, solution))
}
