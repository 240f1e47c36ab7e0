//! Warnings and refusals for an error model that is unlikely to be what the user meant.

use super::Solved;
use crate::model::Model;
use crate::scenario::SearchSettings;
use crate::{Error, Result};

/// Past this, double precision cannot weigh the readings against the prior.
const MAX_ROUNDING: f64 = 1e-2;

impl Solved {
    pub(super) fn doubts(&self, model: &Model) -> Result<Vec<String>> {
        match self.unearthed(model) {
            Some(cause) if model.rounding > MAX_ROUNDING => {
                Err(Error::network(&self.network.name, cause))
            }
            None if model.rounding > MAX_ROUNDING => {
                let cause = "the meters are over a million times more precise than the load \
                             guesses, which is beyond this arithmetic; raise their noise levels, \
                             or use relative noise";
                Err(Error::setting("meter noise", cause))
            }
            unearthed => Ok(unearthed.into_iter().chain(too_precise(model)).collect()),
        }
    }

    /// The prior holds currents fixed, so one to ground where nothing is earthed has no way back.
    fn unearthed(&self, model: &Model) -> Option<String> {
        let (node, deviation_pu) = model.least_certain_node().filter(|least| least.1 > 2.0)?;
        let name = self.names.of_node(&self.network, node).next()?;
        Some(format!(
            "Before any meter, the voltage at {name} is uncertain by {deviation_pu:.0} p.u., which \
             swamps all else. Most likely a load or generator there is connected to \
             ground on a section with no earth; if so, connect it in delta or make its bus a \
             zero-injection one."
        ))
    }
}

fn too_precise(model: &Model) -> Option<String> {
    let least_gap = 2.1 * model.rounding;
    (least_gap > SearchSettings::default().gap).then(|| {
        format!(
            "The meters are so much more precise than the load guesses that rounding matters: \
             a search can prove a gap of about {least_gap:.1e}, and no less."
        )
    })
}
