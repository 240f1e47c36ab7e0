//! The symbols on a bus. They differ in shape, so that none depends on colour.

use super::Point;
use super::palette::Palette;
use super::svg::{self, At, Px, put};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    Source,
    Unit,
    /// A new unit that reads no phasors.
    NewMeter,
    /// Where a unit's current transformers sit, on a line.
    Clamp,
    Installed,
    Scada,
    /// Any other that exists.
    Meter,
    Worst,
    ZeroInjection,
    Forbidden,
    /// A meter whose readings do not fit.
    Suspect,
    /// A halo, on a bus or along a line.
    Outside,
    /// On a line that the state has opened, and on a tie that it has closed.
    Opened,
    Closed,
    /// For observability.
    ByEquation,
    Unseen,
}

impl Mark {
    pub const ALL: [Self; 16] = [
        Self::Source,
        Self::Unit,
        Self::NewMeter,
        Self::Clamp,
        Self::Installed,
        Self::Scada,
        Self::Meter,
        Self::Worst,
        Self::ZeroInjection,
        Self::Forbidden,
        Self::Suspect,
        Self::Outside,
        Self::Opened,
        Self::Closed,
        Self::ByEquation,
        Self::Unseen,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Source => "Source",
            Self::Unit => "New micro-PMU",
            Self::Installed => "Installed micro-PMU",
            Self::Scada => "SCADA meter",
            Self::NewMeter => "New meter",
            Self::Clamp => "Circuit read",
            Self::Meter => "Existing meter",
            Self::Worst => "Worst bus",
            Self::ZeroInjection => "No load",
            Self::Forbidden => "Cannot be used",
            Self::Suspect => "Suspect meter",
            Self::Outside => "Outside a limit",
            Self::Opened => "Opened",
            Self::Closed => "Closed tie",
            Self::ByEquation => "Seen by an equation",
            Self::Unseen => "Unseen",
        }
    }

    /// The symbol alone, for a key or a button.
    pub fn icon(self, palette: &Palette) -> String {
        let mut body = String::new();
        self.draw(&mut body, [10.0, 10.0], 7.5, palette.neutral, palette);
        svg::document([20.0, 20.0], self.name(), "none", &body)
    }

    /// `size` is half the symbol's width; `shade` is the colour of the bus.
    pub(super) fn draw(
        self,
        svg: &mut String,
        at: Point,
        size: f64,
        shade: &str,
        palette: &Palette,
    ) {
        let Palette { ink, paper, .. } = palette;
        let path = |points: &[Point]| {
            let mut path = String::new();
            svg::polyline(&mut path, points.iter().map(|p| [0, 1].map(|i| at[i] + p[i] * size)));
            path
        };
        let mut shape = |points: &[Point], fill: &str, edge: &str| {
            let path = path(points);
            put!(svg, r#"<path d="{path}Z" fill="{fill}" stroke="{edge}" stroke-width="1.8"/>"#);
        };
        let diamond = |reach: f64| [[0.0, -reach], [reach, 0.0], [0.0, reach], [-reach, 0.0]];
        match self {
            Self::Source => {
                shape(&[[-0.9, -0.9], [0.9, -0.9], [0.9, 0.9], [-0.9, 0.9]], paper, ink);
                let wave = [[-0.5, 0.0], [-0.25, -0.6], [0.0, 0.0], [0.5, 0.0]]
                    .map(|[x, y]| At([at[0] + x * size, at[1] + y * size]));
                let wave = format!("M{}Q{} {}T{}", wave[0], wave[1], wave[2], wave[3]);
                svg::stroke(svg, &wave, ink, 1.6, "");
            }
            Self::Unit => {
                shape(&diamond(1.25), ink, paper);
                // A small one with a centre would look hollow, like an installed one.
                if size > 9.0 {
                    shape(&diamond(0.45), shade, paper);
                }
            }
            Self::Installed => {
                shape(&diamond(1.1), paper, ink);
                shape(&diamond(0.4), shade, shade);
            }
            Self::NewMeter => {
                shape(&[[0.0, -1.3], [1.25, 0.95], [-1.25, 0.95]], ink, paper);
            }
            Self::Clamp => {
                clamp(svg, [at[0] - size, at[1]], [1.0, 0.0], 1.5 * size, size * 0.6, palette)
            }
            Self::Worst => {
                ring(svg, at, size * 1.1, "none", paper, 5.5);
                ring(svg, at, size * 1.1, "none", palette.caution, 2.6);
            }
            Self::Scada | Self::Meter => {
                shape(&[[0.0, -0.85], [0.9, 0.7], [-0.9, 0.7]], paper, ink)
            }
            Self::Outside => halo(svg, &path(&[[-0.5, 0.0], [0.5, 0.0]]), size * 1.4, palette),
            Self::Opened | Self::Closed => {
                let fill = if self == Self::Closed { palette.accent } else { paper };
                shape(&[[-0.7, -0.7], [0.7, -0.7], [0.7, 0.7], [-0.7, 0.7]], fill, palette.accent)
            }
            Self::ByEquation => {
                ring(svg, at, size, paper, shade, 2.2);
                let bars = [-0.22, 0.22].map(|y| path(&[[-0.42, y], [0.42, y]])).concat();
                svg::stroke(svg, &bars, ink, size * 0.18, "");
            }
            Self::Unseen => {
                ring(svg, at, size, paper, palette.caution, 2.2);
                svg::stroke(svg, &path(&[[-0.62, 0.62], [0.62, -0.62]]), palette.caution, 2.0, "");
            }
            Self::ZeroInjection => ring(svg, at, size * 0.6, paper, shade, 2.0),
            Self::Suspect => {
                ring(svg, at, size * 1.15, palette.caution, paper, 1.8);
                let sign = path(&[[0.0, -0.6], [0.0, 0.1]]) + &path(&[[0.0, 0.58], [0.0, 0.6]]);
                svg::stroke(svg, &sign, paper, size * 0.3, "");
            }
            Self::Forbidden => {
                let cross = path(&[[-0.7, -0.7], [0.7, 0.7]]) + &path(&[[-0.7, 0.7], [0.7, -0.7]]);
                svg::stroke(svg, &cross, paper, 4.5, "");
                svg::stroke(svg, &cross, ink, 2.0, "");
            }
        }
    }
}

/// What lies under whatever is outside a limit.
pub(super) fn halo(svg: &mut String, path: &str, width: f64, palette: &Palette) {
    svg::stroke(svg, path, palette.caution, width, r#"opacity="0.42" class="outside""#);
}

/// A stem from a unit along the line that it reads, and a bar across that line.
pub(super) fn clamp(
    svg: &mut String,
    from: Point,
    direction: Point,
    length: f64,
    half_bar: f64,
    palette: &Palette,
) {
    let end = [0, 1].map(|i| from[i] + direction[i] * length);
    let tip = |side: f64| At([end[0] - side * direction[1], end[1] + side * direction[0]]);
    let path = format!("M{}L{}M{}L{}", At(from), At(end), tip(half_bar), tip(-half_bar));
    svg::stroke(svg, &path, palette.paper, 5.0, "");
    svg::stroke(svg, &path, palette.ink, 2.4, "");
}

fn ring(svg: &mut String, at: Point, radius: f64, fill: &str, edge: &str, width: f64) {
    let (x, y, radius, width) = (Px(at[0]), Px(at[1]), Px(radius), Px(width));
    put!(
        svg,
        r#"<circle cx="{x}" cy="{y}" r="{radius}" fill="{fill}" stroke="{edge}" stroke-width="{width}"/>"#
    );
}

/// The marks on one bus.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Marks(u16);

impl Marks {
    pub fn insert(&mut self, mark: Mark) {
        self.0 |= 1 << mark as u8;
    }

    pub fn has(self, mark: Mark) -> bool {
        (self.0 >> mark as u8) & 1 == 1
    }

    pub fn iter(self) -> impl Iterator<Item = Mark> {
        Mark::ALL.into_iter().filter(move |&mark| self.has(mark))
    }

    pub fn remove(&mut self, mark: Mark) {
        self.0 &= !(1 << mark as u8);
    }

    /// Whether a large symbol takes the place of the bus's dot, or surrounds it.
    pub(super) fn is_landmark(self) -> bool {
        self.is_covered() || self.has(Mark::Worst) || self.has(Mark::Suspect)
    }

    /// Whether a large symbol takes the place of the bus's dot.
    pub fn is_covered(self) -> bool {
        [Mark::Source, Mark::Unit, Mark::NewMeter, Mark::Installed]
            .iter()
            .any(|&mark| self.has(mark))
    }
}
