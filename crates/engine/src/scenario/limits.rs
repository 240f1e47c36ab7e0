//! The limits that a utility's rules set on the errors.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::Quantity;
use crate::{Error, Result};

/// As text, any of `magnitude=0.02,angle=0.5,current=0.1`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Limits {
    /// Of a voltage's magnitude, in p.u.
    pub magnitude: Option<f64>,
    /// Of its angle, in degrees.
    pub angle: Option<f64>,
    /// Of a current's magnitude, as a share of its branch's rating.
    pub current: Option<f64>,
}

impl Limits {
    /// Whether there is none.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Those that are set, each with its name.
    pub(crate) fn each(&self) -> impl Iterator<Item = (Quantity, &'static str, f64)> + use<> {
        let all = [
            (Quantity::Magnitude, "magnitude", self.magnitude),
            (Quantity::Angle, "angle", self.angle),
            (Quantity::Current, "current", self.current),
        ];
        all.into_iter().filter_map(|(quantity, name, limit)| Some((quantity, name, limit?)))
    }

    /// What each quantity's error is multiplied by, so that 1 just meets its limit.
    pub(crate) fn weights(&self, confidence: f64) -> Result<Vec<(Quantity, f64)>> {
        if !(0.5..=0.999_999_999).contains(&confidence) {
            let cause =
                format!("it must be from 0.5 to just below 1, as in 0.99, not {confidence}");
            return Err(Error::setting("confidence", cause));
        }
        let weight =
            |(quantity, name, limit): (Quantity, &str, f64)| match (1e-9..=1e3).contains(&limit) {
                true if quantity == Quantity::Angle => {
                    Ok((quantity, quantile(confidence) / limit.to_radians()))
                }
                true => Ok((quantity, quantile(confidence) / limit)),
                false => Err(Error::setting(
                    "limits",
                    format!("{name} must be from 0.000000001 to 1000, not {limit}"),
                )),
            };
        self.each().map(weight).collect()
    }
}

/// How many standard deviations, to either side, hold this share of a normal error.
fn quantile(share: f64) -> f64 {
    let halve = |(low, high): (f64, f64), _| {
        let middle = f64::midpoint(low, high);
        let is_wide = libm::erfc(middle / std::f64::consts::SQRT_2) < 1.0 - share;
        if is_wide { (low, middle) } else { (middle, high) }
    };
    (0..60).fold((0.0, 8.0), halve).1
}

impl FromStr for Limits {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut limits = Self::default();
        for item in text.split(',').map(str::trim).filter(|item| !item.is_empty()) {
            let refuse = |cause: &str| Error::setting("limits", format!("'{item}': {cause}"));
            let (name, value) = item.split_once('=').unwrap_or((item, ""));
            let limit = match &*name.trim().to_lowercase() {
                "magnitude" => &mut limits.magnitude,
                "angle" => &mut limits.angle,
                "current" => &mut limits.current,
                _ => return Err(refuse("the limits are magnitude, angle and current")),
            };
            let number =
                value.trim().parse().map_err(|_| refuse("give a number, as in magnitude=0.02"))?;
            if limit.replace(number).is_some() {
                return Err(refuse("it is given twice"));
            }
        }
        Ok(limits)
    }
}

impl fmt::Display for Limits {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let items: Vec<_> = self.each().map(|(_, name, limit)| format!("{name}={limit}")).collect();
        formatter.write_str(&items.join(","))
    }
}
