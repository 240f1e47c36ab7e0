//! Warnings about an error model that is valid but unlikely to be what the user meant.

use super::Solved;
use crate::model::Model;
use crate::scenario::SearchSettings;

impl Solved {
    pub(super) fn doubts(&self, model: &Model) -> Vec<String> {
        self.unearthed(model).into_iter().chain(too_precise(model)).collect()
    }

    /// The prior holds currents fixed, so one to ground where nothing is earthed has no way back.
    fn unearthed(&self, model: &Model) -> Option<String> {
        let (node, deviation_pu) = model.least_certain_node().filter(|least| least.1 > 2.0)?;
        let name = self.names.of_node(&self.network, node).next()?;
        Some(format!(
            "Before any meter, the voltage at {name} is uncertain by {deviation_pu:.0} p.u., which \
             will decide the placement. Most likely a load or generator there is connected to \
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
