//! The figure that a placement is judged by: its name, its unit and its meaning.

use pmuplan_engine::scenario::{Conditions, Criterion, Quantity};
use serde::{Deserialize, Serialize};

use crate::drawing::numbers::{degrees, percent};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Measure {
    pub criterion: Criterion,
    pub quantity: Quantity,
    /// An error is the share of its limit that it takes.
    pub has_limits: bool,
}

impl Measure {
    pub fn of(conditions: &Conditions) -> Self {
        let has_limits = !conditions.within.is_empty();
        Self { criterion: conditions.judged_by(), quantity: conditions.quantity, has_limits }
    }

    pub fn name(self) -> &'static str {
        match (self.criterion, self.is_angle()) {
            _ if self.has_limits => "Largest share of a limit",
            (Criterion::Worst, _) if self.is_current() => "Current error in the worst line",
            (Criterion::Average, _) if self.is_current() => "Average current error",
            _ if self.is_current() => "Worst-case current error",
            (Criterion::Worst, false) => "Error at the worst bus",
            (Criterion::Worst, true) => "Angle error at the worst bus",
            (Criterion::Average, false) => "Average error",
            (Criterion::Average, true) => "Average angle error",
            (_, false) => "Worst-case error",
            (_, true) => "Worst-case angle error",
        }
    }

    /// The name within a sentence.
    pub fn noun(self) -> String {
        self.name().to_ascii_lowercase()
    }

    pub fn unit(self) -> &'static str {
        if self.is_angle() { "°" } else { "%" }
    }

    /// From the engine's p.u. or radians to [`Self::unit`].
    pub fn factor(self) -> f64 {
        if self.is_angle() { 1_f64.to_degrees() } else { 100.0 }
    }

    /// An error as the engine gives it, with its unit.
    pub fn show(self, error: f64) -> String {
        if self.is_angle() { degrees(error.to_degrees()) } else { percent(error) }
    }

    pub fn meaning(self) -> String {
        if self.has_limits {
            return "Each error is taken at the confidence asked for, as a share of its limit. At \
                    100\u{a0}% or less, every limit is met."
                .into();
        }
        let quantity = match self.quantity {
            Quantity::Current => "currents",
            Quantity::Magnitude => "voltage magnitudes",
            Quantity::Angle => "voltage angles",
            _ => "voltages",
        };
        let meaning = match self.criterion {
            Criterion::Worst => "the largest standard deviation among them",
            Criterion::Average => "the root mean square of their standard deviations",
            _ => "the standard deviation of their least certain combination",
        };
        format!(
            "The {quantity} are estimated from the meters and from guesses of the loads. The {} is \
             {meaning}.",
            self.noun()
        )
    }

    /// Why the paper's figure, `error`, exceeds the `largest` errors of magnitude and angle, if it does.
    pub fn beside_worst_bus(self, error: f64, largest: [f64; 2]) -> Option<String> {
        let single = if self.is_angle() { largest[1].to_radians() } else { largest[0] };
        let is_combined = self.criterion == Criterion::Eigenvalue && !self.is_current();
        (is_combined && error > single * 1.01).then(|| {
            format!(
                "The worst single bus is off by only {}. But buses err together, and the {} of {} \
                 adds up all their errors, as a root sum of squares.",
                self.show(single),
                self.noun(),
                self.show(error)
            )
        })
    }

    /// That of the error in the objective, 1 / error².
    pub fn engine_unit(self) -> &'static str {
        match self.quantity {
            _ if self.has_limits => "shares of a limit",
            Quantity::Current => "shares of the rating",
            Quantity::Angle => "radians",
            _ => "per unit",
        }
    }

    fn is_angle(self) -> bool {
        self.quantity == Quantity::Angle && !self.has_limits
    }

    fn is_current(self) -> bool {
        self.quantity == Quantity::Current
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn radians_are_shown_in_degrees() {
        let angle = Measure { quantity: Quantity::Angle, ..Measure::default() };
        assert_eq!(angle.show(0.001), "0.0573°");
        assert_eq!(Measure::default().show(0.001), "0.100\u{a0}%");
    }
}
