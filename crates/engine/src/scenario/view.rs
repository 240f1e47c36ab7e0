//! What the page shows of a scenario. The engine only carries it.

use serde::{Deserialize, Serialize};

/// Every field has a default, which links leave out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct View {}
