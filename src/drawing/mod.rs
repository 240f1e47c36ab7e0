//! Pictures as SVG text. The screen, the downloads and the report all show what is drawn here.

pub mod camera;
pub mod chart;
pub mod diagram;
mod labels;
pub mod layout;
pub mod legend;
pub mod marks;
pub mod numbers;
pub mod paint;
pub mod palette;
mod svg;

/// Across and down.
pub type Point = [f64; 2];

pub fn distance(from: Point, to: Point) -> f64 {
    (from[0] - to[0]).hypot(from[1] - to[1])
}
