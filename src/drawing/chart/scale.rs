//! The range of an axis, its ticks and its place in pixels.

use super::{Axis, Scale};

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Ruler {
    log: bool,
    /// The ends, as logarithms on a logarithmic axis.
    range: [f64; 2],
    pub pixels: [f64; 2],
    pub ticks: Vec<f64>,
}

impl Ruler {
    /// Covers `values` and `padding` beyond them, with up to about `most_ticks` ticks.
    pub fn new(
        axis: &Axis,
        values: &[f64],
        padding: f64,
        pixels: [f64; 2],
        most_ticks: usize,
    ) -> Self {
        let log = axis.scale == Scale::Log;
        let along = values.iter().map(|&value| if log { value.log10() } else { value });
        let mut low = along.clone().reduce(f64::min).unwrap_or(0.0);
        let mut high = along.reduce(f64::max).unwrap_or(1.0);
        let margin = if high > low { (high - low) * 0.04 } else { 0.5 }.max(padding);
        high += margin;
        if log || low != 0.0 || padding > 0.0 {
            low -= margin;
        }
        let ticks = match axis.scale {
            Scale::Log => log_ticks(10_f64.powf(low), 10_f64.powf(high), most_ticks),
            Scale::Linear => linear_ticks(low, high, most_ticks, 0.0),
            Scale::Count | Scale::Names(_) => linear_ticks(low, high, most_ticks, 1.0),
        };
        Self { log, range: [low, high], pixels, ticks }
    }

    pub fn pixel(&self, value: f64) -> f64 {
        let along = if self.log { value.log10() } else { value };
        let share = (along - self.range[0]) / (self.range[1] - self.range[0]);
        self.pixels[0] + share * (self.pixels[1] - self.pixels[0])
    }
}

fn linear_ticks(low: f64, high: f64, most: usize, least_step: f64) -> Vec<f64> {
    let rough = ((high - low) / most.max(1) as f64).max(least_step);
    let decade = 10_f64.powf(rough.log10().floor());
    let steps = [1.0, 2.0, 5.0].map(|factor| factor * decade);
    let step = steps.into_iter().find(|&step| step >= rough).unwrap_or(10.0 * decade);
    let multiples = (low / step).ceil() as i64..=(high / step).floor() as i64;
    multiples.take(most + 2).map(|multiple| multiple as f64 * step).collect()
}

/// Round values between `low` and `high`, as many as `most` allows.
pub fn log_ticks(low: f64, high: f64, most: usize) -> Vec<f64> {
    if !(low > 0.0 && high.is_finite()) {
        return Vec::new();
    }
    if high < 3.0 * low {
        return linear_ticks(low, high, most, 0.0);
    }
    let ticks = |factors: &[f64]| -> Vec<f64> {
        (low.log10().floor() as i32..=high.log10().floor() as i32)
            .flat_map(|decade| factors.iter().map(move |factor| factor * 10_f64.powi(decade)))
            .filter(|tick| (low..=high).contains(tick))
            .collect()
    };
    let fine = [ticks(&[1.0, 2.0, 5.0]), ticks(&[1.0, 3.0])];
    fine.into_iter().find(|ticks| ticks.len() <= most).unwrap_or_else(|| {
        let decades = ticks(&[1.0]);
        let stride = decades.len().div_ceil(most.max(1)).max(1);
        decades.into_iter().step_by(stride).collect()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_and_thin_out() {
        assert_eq!(linear_ticks(0.0, 21.0, 5, 0.0), [0.0, 5.0, 10.0, 15.0, 20.0]);
        assert_eq!(linear_ticks(0.9, 3.1, 10, 1.0), [1.0, 2.0, 3.0]);
        assert_eq!(log_ticks(1.5, 60.0, 6), [2.0, 5.0, 10.0, 20.0, 50.0]);
        assert_eq!(log_ticks(1.0, 2e6, 4), [1.0, 1e2, 1e4, 1e6]);
    }
}
