//! What counts towards seeing a bus.

use pmuplan_grid::feeder::is_default;
use serde::{Deserialize, Serialize};

/// The rules of [`Goal::Observable`](super::Goal::Observable). Sites, prices and the loss of a
/// unit are the [`Question`](super::Question)'s.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Observability {
    /// Each node with no load, generator or source gives an equation.
    #[serde(skip_serializing_if = "is_default")]
    pub zero_injection: bool,
    /// A new unit reads at most this many circuits, whatever its device could.
    #[serde(skip_serializing_if = "is_default")]
    pub circuits: Option<usize>,
}
