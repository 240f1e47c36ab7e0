//! The bar that says what the colours of the feeder mean.

use super::Point;
use super::chart::log_ticks;
use super::numbers::{short, significant};
use super::palette::{Palette, Ramp};
use super::svg::{self, Px, put};

/// Errors this many times below the largest all take the first colour.
const ERROR_RANGE: f64 = 50.0;
/// Errors that hardly differ must not look far apart.
const LEAST_RANGE: f64 = 1.05;
pub(super) const SIZE: Point = [300.0, 44.0];
const BAR: [f64; 2] = [26.0, SIZE[0] - 26.0];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Legend {
    pub title: String,
    pub ramp: Ramp,
    /// Levels with their labels, above the bar and below it.
    ticks: [Vec<(f64, String)>; 2],
    /// The row of ticks that the colours follow.
    active: usize,
    /// Only the colours at its ticks occur.
    is_stepped: bool,
}

/// A logarithmic scale for each of two quantities: magnitudes in p.u. and angles in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ErrorScale {
    largest: [f64; 2],
    /// The largest over the least.
    range: [f64; 2],
}

impl ErrorScale {
    pub fn up_to(largest: [f64; 2]) -> Self {
        Self { largest, range: [ERROR_RANGE; 2] }
    }

    pub fn spanning(least: [f64; 2], largest: [f64; 2]) -> Self {
        let range = |i: usize| (largest[i] / least[i].max(1e-300)).clamp(LEAST_RANGE, ERROR_RANGE);
        Self { largest, range: [0, 1].map(range) }
    }

    /// Where an error of that quantity lies, from 0 to 1.
    pub fn level(self, quantity: usize, error: f64) -> f64 {
        let below = (error / self.largest[quantity]).log(self.range[quantity]);
        if error > 0.0 { (1.0 + below).clamp(0.0, 1.0) } else { 0.0 }
    }

    /// Round figures on a full range; on a narrower one, its ends and its middle.
    fn ticks(self, quantity: usize) -> Vec<(f64, String)> {
        let (factor, unit) = [(100.0, " %"), (1.0, "°")][quantity];
        let (top, range) = (self.largest[quantity] * factor, self.range[quantity]);
        if range < ERROR_RANGE {
            let tick = |level: f64| (level, significant(top * range.powf(level - 1.0), 3) + unit);
            return [0.0, 0.5, 1.0].map(tick).into();
        }
        let ticks = log_ticks(top / range, top, 4).into_iter();
        ticks.map(|tick| (self.level(quantity, tick / factor), short(tick) + unit)).collect()
    }
}

impl Legend {
    /// `active` picks one of the two quantities.
    pub fn errors(title: &str, scale: ErrorScale, active: usize) -> Self {
        let ticks = [0, 1].map(|quantity| scale.ticks(quantity));
        Self { title: title.into(), ramp: Ramp::Error, ticks, active, is_stepped: false }
    }

    /// A scale from `-largest` to `largest`, in p.u. and degrees.
    pub fn signed(title: &str, largest: [f64; 2], active: usize) -> Self {
        let ticks = [(largest[0] * 100.0, " %"), (largest[1], "°")].map(|(top, unit)| {
            let label = |level: f64| significant((2.0 * level - 1.0) * top, 2) + unit;
            [0.05, 0.5, 0.95].map(|level| (level, label(level))).into()
        });
        Self { title: title.into(), ramp: Ramp::Signed, ticks, active, is_stepped: false }
    }

    /// A linear scale of p.u. or of degrees, from `first` to `last`.
    pub fn voltages(title: &str, first: [f64; 2], last: [f64; 2], active: usize) -> Self {
        let (unit, mut ticks) = ([" p.u.", "°"][active], [Vec::new(), Vec::new()]);
        let value = |level: f64| first[active] + level * (last[active] - first[active]);
        let label = |level: f64| format!("{:.3}{unit}", value(level)).replace('-', "−");
        ticks[active] = [0.03, 0.5, 0.97].map(|level| (level, label(level))).into();
        Self { title: title.into(), ramp: Ramp::Error, ticks, active, is_stepped: false }
    }

    /// A scale of shares from nothing to `largest`.
    pub fn gains(title: &str, largest: f64) -> Self {
        let tick = |level: f64| (level, significant(level * largest * 100.0, 2) + " %");
        let ticks = [[0.0, 0.5, 1.0].map(tick).into(), Vec::new()];
        Self { title: title.into(), ramp: Ramp::Gain, ticks, active: 0, is_stepped: false }
    }

    /// Errors as shares, from nothing to `largest`.
    pub fn shares(title: &str, largest: f64) -> Self {
        Self { ramp: Ramp::Error, ..Self::gains(title, largest) }
    }

    /// Each of these in turn, evenly from the first colour to the last.
    pub fn kinds(title: &str, names: &[&str]) -> Self {
        let tick =
            |(at, &name): (usize, &&str)| (at as f64 / (names.len() - 1) as f64, name.into());
        let ticks = [names.iter().enumerate().map(tick).collect(), Vec::new()];
        Self { title: title.into(), ramp: Ramp::Error, ticks, active: 0, is_stepped: true }
    }

    pub fn to_svg(&self, palette: &Palette) -> String {
        let mut body = String::new();
        self.draw(&mut body, [0.0; 2], palette);
        let labels: Vec<_> = self.ticks[self.active].iter().map(|tick| tick.1.as_str()).collect();
        svg::document(SIZE, &format!("{}: {}", self.title, labels.join(", ")), "none", &body)
    }

    pub(super) fn draw(&self, svg: &mut String, [left, top]: Point, palette: &Palette) {
        const STEPS: usize = 52;
        let x = |level: f64| left + BAR[0] + level * (BAR[1] - BAR[0]);
        for step in 0..STEPS {
            let level = step as f64 / STEPS as f64;
            let gaps = self.ticks[0].len() as f64 - 1.0;
            let shown = if self.is_stepped { (level * gaps).round() / gaps } else { level };
            let (x, y, fill) = (Px(x(level)), Px(top + 18.0), palette.shade(self.ramp, shown));
            put!(svg, r#"<rect x="{x}" y="{y}" width="5.6" height="8" fill="{fill}"/>"#);
        }
        for (row, (baseline, notch)) in [(11.0, 15.0), (41.0, 26.0)].into_iter().enumerate() {
            let (colour, style) = if row == self.active {
                (palette.ink, r#"text-anchor="middle" font-size="11" font-weight="600""#)
            } else {
                (palette.muted, r#"text-anchor="middle" font-size="11""#)
            };
            for (level, label) in &self.ticks[row] {
                svg::text(svg, [x(*level), top + baseline], colour, style, label);
                svg::stroke(
                    svg,
                    &format!("M{} {}v3", Px(x(*level)), Px(top + notch)),
                    colour,
                    1.0,
                    "",
                );
            }
        }
    }
}
