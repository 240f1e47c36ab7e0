//! The names of the paper's experiments, which links hold.

use serde::{Deserialize, Serialize};

/// One of the paper's experiments; `docs/paper.md` has the results of each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Experiment {
    ZeroInjection,
    Scada,
    Units,
    Errors,
    Times,
}

impl Experiment {
    /// In the paper's order.
    pub const ALL: &[Self] =
        &[Self::ZeroInjection, Self::Scada, Self::Units, Self::Errors, Self::Times];

    /// A few words for a heading.
    pub fn title(self) -> &'static str {
        match self {
            Self::ZeroInjection => "Zero-injection methods",
            Self::Scada => "Sensitivity to SCADA meters",
            Self::Units => "Optimum, greedy and relaxation",
            Self::Errors => "Errors at each bus",
            Self::Times => "Times of the exact methods",
        }
    }

    /// Where the paper has it.
    pub fn source(self) -> &'static str {
        match self {
            Self::ZeroInjection => "Table I",
            Self::Scada => "Fig. 4 and 5",
            Self::Units => "Fig. 6 and 8, Table III",
            Self::Errors => "Fig. 7",
            Self::Times => "Table IV, Fig. 9",
        }
    }
}
