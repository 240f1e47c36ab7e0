//! What can go wrong, in words fit to show to a user.

/// The result of anything that depends on a user's input.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A fault in the input or the request. Its `Display` text is the message for the user.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or link that cannot be read.
    #[error("{file}{}: {cause}", line.map(|line| format!(", line {line}")).unwrap_or_default())]
    #[non_exhaustive]
    Input { file: String, line: Option<usize>, cause: String },
    /// A feeder that was read but is no electrical network that we can study.
    #[error("{feeder}: {cause}")]
    #[non_exhaustive]
    Network { feeder: String, cause: String },
    /// The loads exceed what the network can carry.
    #[error(
        "{feeder}: the power flow has no solution at the total load of {load_mw:.4} MW and \
         {load_mvar:.4} Mvar; it solves up to about {:.3} % of that. Likely causes: kW given \
         as MW, ohms given as per unit, or a wrong nominal voltage",
        solvable_share * 100.0
    )]
    #[non_exhaustive]
    NoPowerFlow { feeder: String, load_mw: f64, load_mvar: f64, solvable_share: f64 },
    /// A name that is no bus of the feeder.
    #[error("{role}: the feeder has no bus named '{name}'")]
    #[non_exhaustive]
    UnknownBus { role: &'static str, name: String },
    /// A setting that is out of range or at odds with another.
    #[error("{setting}: {cause}")]
    #[non_exhaustive]
    Setting { setting: &'static str, cause: String },
}

#[doc(hidden)]
impl Error {
    pub fn in_file(file: impl Into<String>, cause: impl Into<String>) -> Self {
        Self::Input { file: file.into(), line: None, cause: cause.into() }
    }

    /// `line` counts from 1, and may be `None`.
    pub fn at_line(
        file: impl Into<String>,
        line: impl Into<Option<usize>>,
        cause: impl Into<String>,
    ) -> Self {
        Self::Input { file: file.into(), line: line.into(), cause: cause.into() }
    }

    pub fn in_json(file: impl Into<String>, error: &serde_json::Error) -> Self {
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        let cause = if error.is_eof() { "the file is cut short" } else { cause };
        Self::Input {
            file: file.into(),
            line: Some(error.line()).filter(|&line| line > 0),
            cause: cause.into(),
        }
    }

    /// For a file inside an archive, puts the archive's name before the file's.
    pub fn in_archive(self, archive: &str) -> Self {
        match self {
            Self::Input { file, line, cause } => {
                Self::Input { file: format!("{archive}: {file}"), line, cause }
            }
            other => other,
        }
    }

    pub fn network(feeder: impl Into<String>, cause: impl Into<String>) -> Self {
        Self::Network { feeder: feeder.into(), cause: cause.into() }
    }

    pub fn setting(setting: &'static str, cause: impl Into<String>) -> Self {
        Self::Setting { setting, cause: cause.into() }
    }
}
