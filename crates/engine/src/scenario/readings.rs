//! What can be wrong with meter readings, and what to do about it.

use serde::{Deserialize, Serialize};

/// A reason for readings not to fit the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Fault {
    ReversedPolarity,
    ExchangedPhases,
    /// A factor of 1,000 or of a million, or √3 in a voltage.
    WrongScale,
    DeadMeter,
    /// The readings are right, and the feeder's file is not.
    TapOrSource,
    /// None of the others explains it.
    BadReading,
}

impl Fault {
    pub const ALL: &[Self] = &[
        Self::ReversedPolarity,
        Self::ExchangedPhases,
        Self::WrongScale,
        Self::DeadMeter,
        Self::TapOrSource,
        Self::BadReading,
    ];

    /// As a heading, such as "Reversed polarity".
    pub fn title(self) -> &'static str {
        match self {
            Self::ReversedPolarity => "Reversed polarity",
            Self::ExchangedPhases => "Exchanged phases",
            Self::WrongScale => "Wrong unit or ratio",
            Self::DeadMeter => "Dead meter",
            Self::TapOrSource => "Tap or source",
            Self::BadReading => "Bad reading",
        }
    }
}

/// What the estimate does with suspect rows. Those of [`Fault::TapOrSource`] are always kept.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Treatment {
    #[default]
    Keep,
    Drop,
    /// Undoes reversed polarity, exchanged phases and a wrong scale, and drops the others.
    Correct,
}

/// Which readings the page estimates from. A user's own file is no part of a scenario.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ReadingsView {
    /// Of simulated readings; `None` for the user's own.
    pub seed: Option<u32>,
    /// The one that is put into simulated readings.
    pub fault: Option<Fault>,
    pub treatment: Treatment,
}
