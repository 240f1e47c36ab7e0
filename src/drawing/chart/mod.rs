//! A chart as plain data, with its picture and its table.

mod overlap;
mod picture;
mod scale;

pub use picture::{Frame, swatch};
pub(super) use scale::log_ticks;

use pmuplan_engine::reports::text_cell;

use super::Point;
use super::numbers::{short, significant};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Chart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    /// Upright lines across the plot: the x of each, and its caption.
    pub markers: Vec<(f64, String)>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Axis {
    pub label: String,
    /// Empty for a pure number.
    pub unit: String,
    pub scale: Scale,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Scale {
    /// An upright linear axis always includes zero.
    #[default]
    Linear,
    /// Linear, with ticks at whole numbers only.
    Count,
    /// Points at or below zero are left out of the picture.
    Log,
    /// The value `i` stands for the name at index `i`.
    Names(Vec<String>),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Series {
    pub name: String,
    pub style: Style,
    /// In order of x. A value of NaN is not shown, but keeps room for its x.
    pub points: Vec<Point>,
    /// Series of one `hue` share a colour and a symbol. By default each has its own.
    pub hue: Option<usize>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Style {
    #[default]
    Line,
    Dashed,
    /// Each value holds until the next.
    Step,
    DashedStep,
    Points,
    Bars,
}

impl Axis {
    pub fn new(label: &str, unit: &str, scale: Scale) -> Self {
        Self { label: label.into(), unit: unit.into(), scale }
    }

    /// "Time (s)".
    pub fn caption(&self) -> String {
        if self.unit.is_empty() {
            self.label.clone()
        } else {
            format!("{} ({})", self.label, self.unit)
        }
    }

    /// A value with its unit.
    pub fn reading(&self, value: f64) -> String {
        match &self.scale {
            Scale::Names(_) | Scale::Count => self.tick_label(value),
            _ if self.unit == "°" => significant(value, 3) + "°",
            _ => format!("{} {}", significant(value, 3), self.unit).trim_end().into(),
        }
    }

    fn tick_label(&self, value: f64) -> String {
        match &self.scale {
            Scale::Names(names) => names.get(value as usize).cloned().unwrap_or_default(),
            _ => short(value),
        }
    }

    fn can_show(&self, value: f64) -> bool {
        value.is_finite() && (self.scale != Scale::Log || value > 0.0)
    }
}

impl Series {
    pub fn new(name: &str, style: Style, points: impl IntoIterator<Item = Point>) -> Self {
        Self { name: name.into(), style, points: points.into_iter().collect(), hue: None }
    }

    pub fn with_hue(self, hue: usize) -> Self {
        Self { hue: Some(hue), ..self }
    }

    pub fn value_at(&self, x: f64) -> Option<f64> {
        let [before, value] =
            *self.points[..self.points.partition_point(|at| at[0] <= x)].last()?;
        (before == x || (self.is_step() && x <= self.points.last()?[0]))
            .then_some(value)
            .filter(|value| !value.is_nan())
    }

    fn is_step(&self) -> bool {
        matches!(self.style, Style::Step | Style::DashedStep)
    }
}

impl Chart {
    /// Each x that has a value, in order: where the cursor can stand.
    pub fn stops(&self) -> Vec<f64> {
        let points = self.series.iter().flat_map(|series| &series.points);
        let mut stops: Vec<f64> = points.map(|at| at[0]).filter(|&x| self.x.can_show(x)).collect();
        stops.sort_unstable_by(f64::total_cmp);
        stops.dedup();
        stops
    }

    /// One row for each point, at full precision.
    pub fn to_csv(&self) -> String {
        let mut csv =
            format!("Series,{},{}\r\n", text_cell(&self.x.caption()), text_cell(&self.y.caption()));
        for series in &self.series {
            for &[x, y] in series.points.iter().filter(|at| !at[1].is_nan()) {
                let x = match self.x.scale {
                    Scale::Names(_) => text_cell(&self.x.tick_label(x)),
                    _ => x.to_string(),
                };
                csv += &format!("{},{x},{y}\r\n", text_cell(&series.name));
            }
        }
        csv
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_holds_its_value_until_its_series_ends() {
        let step = Series::new("", Style::Step, [[1.0, 5.0], [3.0, 7.0]]);
        assert_eq!(
            [0.5, 2.0, 3.0, 4.0].map(|x| step.value_at(x)),
            [None, Some(5.0), Some(7.0), None]
        );
        assert_eq!(Series { style: Style::Line, ..step }.value_at(2.0), None);
    }

    #[test]
    fn names_stay_text_in_a_spreadsheet() {
        let chart = Chart {
            x: Axis::new("Bus", "", Scale::Names(vec!["=1+\"2\"".into()])),
            y: Axis::new("Error", "%", Scale::Log),
            series: vec![Series::new("a, b", Style::Bars, [[0.0, 0.25]])],
            ..Chart::default()
        };
        let expected = "Series,\"Bus\",\"Error (%)\"\r\n\"a, b\",\"'=1+\"\"2\"\"\",0.25\r\n";
        assert_eq!(chart.to_csv(), expected);
    }
}
