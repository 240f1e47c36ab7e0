//! Operating states: the feeder at other loads, or switched otherwise.

use std::fmt;
use std::str::FromStr;

use pmuplan_grid::feeder::is_default;
use pmuplan_grid::name_list;
use serde::{Deserialize, Serialize};

use super::question::is_one;
use crate::{Error, Result};

/// How a state differs from the normal one. As text,
/// `NAME:load=0.4,generation=8,hour=12,open=6/7+28/29,close=21/8`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct OperatingState {
    pub name: String,
    /// Multiplies all that consumes. Default 1.
    #[serde(skip_serializing_if = "is_one")]
    pub load: f64,
    /// Multiplies all that generates. Default 1.
    #[serde(skip_serializing_if = "is_one")]
    pub generation: f64,
    /// In place of the normal state's.
    #[serde(skip_serializing_if = "is_default")]
    pub hour: Option<f64>,
    /// Branches, each as `FROM/TO`.
    #[serde(skip_serializing_if = "is_default")]
    pub open: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub close: Vec<String>,
}

impl OperatingState {
    /// The name of the state that every study has.
    pub const NORMAL: &str = "normal";

    /// One that differs in nothing yet.
    pub fn named(name: &str) -> Self {
        Self { name: name.to_owned(), ..Self::default() }
    }

    pub(crate) fn check(&self) -> Result<()> {
        let name = &self.name;
        if name.trim().is_empty() || name.eq_ignore_ascii_case(Self::NORMAL) {
            return Err(Error::setting("state", "give it a name, other than 'normal'"));
        }
        match [self.load, self.generation].iter().find(|factor| !(0.0..=1e3).contains(*factor)) {
            Some(factor) => Err(Error::setting(
                "state",
                format!("'{name}': a factor must be from 0 to 1000, not {factor}"),
            )),
            None => Ok(()),
        }
    }
}

impl Default for OperatingState {
    fn default() -> Self {
        let (open, close) = (Vec::new(), Vec::new());
        Self { name: String::new(), load: 1.0, generation: 1.0, hour: None, open, close }
    }
}

impl FromStr for OperatingState {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, parts) = text.split_once(':').unwrap_or((text, ""));
        if name.contains('=') {
            return Err(Error::setting("state", "give it a name first, as in peak:load=1.3"));
        }
        let (mut state, mut seen) = (Self::named(name.trim()), Vec::new());
        for item in name_list::outside_quotes(parts, ',') {
            let refuse = |cause: &str| Error::setting("state", format!("'{item}': {cause}"));
            let (key, value) = item.split_once('=').unwrap_or((item, ""));
            let number = || value.trim().parse().map_err(|_| refuse("give a number"));
            let branches = || match value.trim() {
                "" => Err(refuse("name branches, as in 6/7+28/29")),
                all => Ok(name_list::outside_quotes(all, '+').map(|one| one.replace('"', ""))),
            };
            let key = key.trim().to_lowercase();
            match &*key {
                "open" => state.open.extend(branches()?),
                "close" => state.close.extend(branches()?),
                _ if seen.contains(&key) => return Err(refuse("it is given twice")),
                "load" => state.load = number()?,
                "generation" => state.generation = number()?,
                "hour" => state.hour = Some(number()?),
                _ => return Err(refuse("a state has load, generation, hour, open and close")),
            }
            seen.push(key);
        }
        state.check().map(|()| state)
    }
}

impl fmt::Display for OperatingState {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut parts = Vec::new();
        for (key, factor) in [("load", self.load), ("generation", self.generation)] {
            parts.extend((factor != 1.0).then(|| format!("{key}={factor}")));
        }
        parts.extend(self.hour.map(|hour| format!("hour={hour}")));
        let quoted = |branch: &String| match branch.contains([',', '+']) {
            true => format!("\"{branch}\""),
            false => branch.clone(),
        };
        for (key, branches) in [("open", &self.open), ("close", &self.close)] {
            let all: Vec<_> = branches.iter().map(quoted).collect();
            parts.extend((!all.is_empty()).then(|| format!("{key}={}", all.join("+"))));
        }
        write!(formatter, "{}:{}", self.name, parts.join(","))
    }
}
