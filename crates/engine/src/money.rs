//! Prices, held exactly.
//!
//! An amount is the decimal that was written: the shortest one that gives its `f64`.

use crate::{Error, Result};

/// An amount as a whole number of some small unit.
pub(crate) type Cost = u128;

/// `digits × 10^exponent`
#[derive(Clone, Copy, Debug)]
pub(crate) struct Decimal {
    digits: u128,
    exponent: i32,
}

impl Decimal {
    /// For an amount of 0 or more. Infinity counts as the largest number.
    pub fn new(amount: f64) -> Self {
        let text = format!("{:e}", amount.abs().min(f64::MAX));
        let (mantissa, exponent) = text.split_once('e').expect("it was written with an exponent");
        let digits = mantissa.replace('.', "");
        let exponent = exponent.parse::<i32>().expect("it is a number") + 1 - digits.len() as i32;
        Self { digits: digits.parse().expect("it has at most 17 digits"), exponent }
    }

    /// How many whole units of `10^exponent` it holds; `None` if too many to count.
    fn in_units(self, exponent: i32) -> Option<Cost> {
        let factor = Cost::checked_pow(10, self.exponent.abs_diff(exponent));
        match self.exponent >= exponent {
            true => factor?.checked_mul(self.digits),
            false => Some(factor.map_or(0, |factor| self.digits / factor)),
        }
    }
}

impl std::ops::Mul for Decimal {
    type Output = Self;

    /// Two amounts of 17 digits fit.
    fn mul(self, other: Self) -> Self {
        Self { digits: self.digits * other.digits, exponent: self.exponent + other.exponent }
    }
}

/// A list of prices in one unit, which is small enough for each to be whole.
#[derive(Clone, Debug)]
pub(crate) struct Prices {
    pub costs: Vec<Cost>,
    exponent: i32,
}

impl Prices {
    /// No sum of the costs overflows.
    pub fn new(prices: &[Decimal]) -> Result<Self> {
        let exponent = prices.iter().map(|price| price.exponent).min().unwrap_or(0);
        let costs: Option<Vec<_>> = prices.iter().map(|price| price.in_units(exponent)).collect();
        let can_be_summed = |costs: &Vec<Cost>| {
            costs.iter().try_fold(1, |sum: Cost, &cost| sum.checked_add(cost)).is_some()
        };
        let cause = "their sum takes over 38 digits to write exactly; round them";
        let costs = costs.filter(can_be_summed).ok_or_else(|| Error::setting("costs", cause))?;
        Ok(Self { costs, exponent })
    }

    /// The greatest cost that is within an amount.
    pub fn within(&self, amount: f64) -> Cost {
        Decimal::new(amount).in_units(self.exponent).unwrap_or(Cost::MAX)
    }

    /// The nearest number to a cost.
    pub fn amount(&self, cost: Cost) -> f64 {
        format!("{cost}e{}", self.exponent).parse().expect("it is a number")
    }
}
