//! Voltage levels, as a way to choose buses.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// Nominal line-to-line voltages in kV, ends included. As text, `1..50`, `..1` or `12.47`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct KvRange {
    low: f64,
    high: f64,
}

impl KvRange {
    /// The primary, or medium-voltage, network.
    pub const PRIMARY: Self = Self { low: 1.0, high: 50.0 };

    /// It allows for a nominal voltage that was rounded on its way through √3.
    pub fn contains(self, kv: f64) -> bool {
        (self.low * (1.0 - 1e-4)..=self.high * (1.0 + 1e-4)).contains(&kv)
    }

    /// As in "from 1 to 50 kV".
    pub fn describe(self) -> String {
        match self {
            Self { low, high } if low == high => format!("at {low} kV"),
            Self { low, high: f64::INFINITY } => format!("from {low} kV up"),
            Self { low: 0.0, high } => format!("up to {high} kV"),
            Self { low, high } => format!("from {low} to {high} kV"),
        }
    }
}

impl FromStr for KvRange {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (low, high) = text.split_once("..").unwrap_or((text, text));
        let end = |word: &str, open: f64| match word.trim() {
            "" if text.contains("..") => Some(open),
            word => word.parse().ok(),
        };
        match end(low, 0.0).zip(end(high, f64::INFINITY)) {
            Some((low, high)) if low.is_finite() && (0.0..=high).contains(&low) => {
                Ok(Self { low, high })
            }
            _ => {
                let forms = "write kV as 1..50 (the lower first), ..1, 50.. or 12.47";
                Err(Error::setting("voltage range", format!("{forms}, not '{text}'")))
            }
        }
    }
}

impl fmt::Display for KvRange {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.high {
            f64::INFINITY => write!(formatter, "{}..", self.low),
            high => write!(formatter, "{}..{high}", self.low),
        }
    }
}

impl TryFrom<String> for KvRange {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<KvRange> for String {
    fn from(range: KvRange) -> Self {
        range.to_string()
    }
}
