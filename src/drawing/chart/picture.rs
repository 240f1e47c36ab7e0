//! Draws a chart.

use super::overlap::covers;
use super::scale::Ruler;
use super::{Chart, Scale, Series, Style};
use crate::drawing::Point;
use crate::drawing::palette::Palette;
use crate::drawing::svg::{self, Px, put};

/// A line with more points than this is drawn without a symbol on each.
const MOST_SYMBOLS: usize = 40;
/// What a line gains in width for each that lies on it.
const RIMS_PX: f64 = 3.0;
const MIDDLE: &str = r#"text-anchor="middle" font-size="11""#;

/// A chart fitted to a size.
#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    chart: Chart,
    size: Point,
    x: Ruler,
    y: Ruler,
    /// The distance along x that one group of bars may fill.
    bar_pitch: f64,
}

impl Frame {
    pub fn new(chart: Chart, size: Point) -> Self {
        let mut stops = chart.stops();
        let has_bars = chart.series.iter().any(|series| series.style == Style::Bars);
        let bar_pitch =
            stops.windows(2).map(|pair| pair[1] - pair[0]).reduce(f64::min).unwrap_or(1.0);
        stops.extend(chart.markers.iter().map(|marker| marker.0).filter(|&x| chart.x.can_show(x)));

        let mut values: Vec<f64> =
            chart.series.iter().flat_map(|series| chart.shown(series)).map(|at| at[1]).collect();
        if chart.y.scale != Scale::Log {
            values.push(0.0);
        }
        let (bottom, top) = (size[1] - 36.0, 24.0);
        let lift = if has_bars && chart.y.scale == Scale::Log { 0.3 } else { 0.0 };
        let y =
            Ruler::new(&chart.y, &values, lift, [bottom, top], ((bottom - top) / 24.0) as usize);

        let widest = |labels: &mut dyn Iterator<Item = String>| {
            labels.map(|label| svg::text_width(&label)).fold(0.0, f64::max)
        };
        let left = widest(&mut y.ticks.iter().map(|&tick| chart.y.tick_label(tick))) + 10.0;
        let right = size[0] - 10.0;
        let pitch = match &chart.x.scale {
            Scale::Names(names) => widest(&mut names.iter().cloned()) + 10.0,
            Scale::Count => 36.0,
            _ => 70.0,
        };
        let padding = if has_bars { bar_pitch * 0.55 } else { 0.0 };
        let x =
            Ruler::new(&chart.x, &stops, padding, [left, right], ((right - left) / pitch) as usize);
        Self { chart, size, x, y, bar_pitch }
    }

    pub fn chart(&self) -> &Chart {
        &self.chart
    }

    /// Where `x` lies, in pixels from the left.
    pub fn pixel(&self, x: f64) -> f64 {
        self.x.pixel(x)
    }

    /// The plot alone, on no background.
    pub fn to_svg(&self, palette: &Palette) -> String {
        svg::document(self.size, &self.chart.title, "none", &self.plot(palette))
    }

    /// The plot with its title and legend: a picture that stands alone.
    pub fn to_figure(&self, palette: &Palette) -> String {
        let mut body = String::new();
        let heading = r#"font-size="16" font-weight="600""#;
        svg::text(&mut body, [16.0, 28.0], palette.ink, heading, &self.chart.title);
        put!(&mut body, r#"<g transform="translate(16 40)">{}</g>"#, self.plot(palette));
        let mut at = [16.0, self.size[1] + 60.0];
        for (index, series) in self.chart.series.iter().enumerate() {
            let width = svg::text_width(&series.name) + 48.0;
            if at[0] + width > self.size[0] {
                at = [16.0, at[1] + 20.0];
            }
            sample(&mut body, series, index, at, palette);
            svg::text(&mut body, [at[0] + 30.0, at[1] + 4.0], palette.ink, "", &series.name);
            at[0] += width;
        }
        svg::document([self.size[0] + 32.0, at[1] + 22.0], &self.chart.title, palette.paper, &body)
    }

    fn plot(&self, palette: &Palette) -> String {
        let mut svg = String::new();
        self.axes(&mut svg, palette);
        self.bars(&mut svg, palette);
        let pixels = |series: &Series| {
            let points = self.chart.shown(series).filter(|_| series.style != Style::Bars);
            points.map(|[x, y]| [self.x.pixel(x), self.y.pixel(y)]).collect()
        };
        let lines: Vec<Vec<Point>> = self.chart.series.iter().map(pixels).collect();
        for (index, series) in self.chart.series.iter().enumerate() {
            curve(&mut svg, series, index, &lines[index..], palette);
        }
        svg
    }

    fn axes(&self, svg: &mut String, palette: &Palette) {
        let Self { chart, x, y, size, .. } = self;
        let ([left, right], [bottom, top]) = (x.pixels, y.pixels);
        let mut grid = String::new();
        for &tick in &y.ticks {
            let at = y.pixel(tick);
            svg::polyline(&mut grid, [[left, at], [right, at]]);
            let style = r#"text-anchor="end" font-size="11""#;
            svg::text(svg, [left - 6.0, at + 4.0], palette.muted, style, &chart.y.tick_label(tick));
        }
        svg::stroke(svg, &grid, palette.grid, 1.0, "");

        let mut base = String::new();
        svg::polyline(&mut base, [[left, bottom], [right, bottom]]);
        for &tick in x.ticks.iter().filter(|&&tick| tick >= 0.0 || chart.x.scale == Scale::Linear) {
            let at = x.pixel(tick);
            svg::polyline(&mut base, [[at, bottom], [at, bottom + 3.0]]);
            svg::text(svg, [at, bottom + 16.0], palette.muted, MIDDLE, &chart.x.tick_label(tick));
        }
        svg::stroke(svg, &base, palette.neutral, 1.0, "");
        svg::text(
            svg,
            [(left + right) / 2.0, size[1] - 4.0],
            palette.muted,
            MIDDLE,
            &chart.x.caption(),
        );
        svg::text(svg, [0.0, 11.0], palette.muted, r#"font-size="11""#, &chart.y.caption());

        for (value, caption) in chart.markers.iter().filter(|marker| chart.x.can_show(marker.0)) {
            let at = x.pixel(*value);
            let line = format!("M{} {}V{}", Px(at), Px(top), Px(bottom));
            svg::stroke(svg, &line, palette.ink, 1.0, r#"stroke-dasharray="3 3""#);
            let width = svg::text_width(caption);
            let start = if at + 6.0 + width < right { at + 6.0 } else { at - 4.0 - width };
            svg::text(
                svg,
                [start, top + 10.0],
                palette.ink,
                r#"font-size="11" font-weight="600""#,
                caption,
            );
        }
    }

    fn bars(&self, svg: &mut String, palette: &Palette) {
        let all = self.chart.series.iter().enumerate();
        let bars: Vec<_> = all.filter(|(_, series)| series.style == Style::Bars).collect();
        let floor =
            if self.chart.y.scale == Scale::Log { self.y.pixels[0] } else { self.y.pixel(0.0) };
        for (slot, &(index, series)) in bars.iter().enumerate() {
            let fill = colour(series, index, palette);
            for [x, y] in self.chart.shown(series) {
                let (middle, end) = (self.x.pixel(x), self.y.pixel(y));
                let group = (self.x.pixel(x + self.bar_pitch) - middle) * 0.8;
                let width = (group / bars.len() as f64).min(44.0);
                let left = Px(middle + width * (slot as f64 - bars.len() as f64 / 2.0));
                let (top, height) = (Px(end.min(floor)), Px((end - floor).abs()));
                let width = Px((width * 0.9).max(0.5));
                put!(
                    svg,
                    r#"<rect x="{left}" y="{top}" width="{width}" height="{height}" rx="1.5" fill="{fill}"/>"#
                );
            }
        }
    }
}

impl Chart {
    fn shown(&self, series: &Series) -> impl Iterator<Item = Point> {
        series.points.iter().copied().filter(|&[x, y]| self.x.can_show(x) && self.y.can_show(y))
    }
}

/// How the series at `index` of its chart looks, for a legend.
pub fn swatch(series: &Series, index: usize, palette: &Palette) -> String {
    let mut body = String::new();
    sample(&mut body, series, index, [1.0, 6.0], palette);
    svg::document([26.0, 12.0], &series.name, "none", &body)
}

fn sample(svg: &mut String, series: &Series, index: usize, [x, y]: Point, palette: &Palette) {
    if series.style == Style::Bars {
        let bar = format!("M{} {}h12", Px(x + 6.0), Px(y));
        svg::stroke(svg, &bar, colour(series, index, palette), 10.0, r#"stroke-linecap="butt""#);
    } else {
        line(svg, series, index, &[[x, y], [x + 24.0, y]], 0, palette);
        symbol(svg, series, index, [x + 12.0, y], 0, palette);
    }
}

fn colour(series: &Series, index: usize, palette: &Palette) -> &'static str {
    palette.series[series.hue.unwrap_or(index) % palette.series.len()]
}

/// Draws the first of `lines`. Where the later ones will cover it, it is wider and shows as a rim.
fn curve(svg: &mut String, series: &Series, index: usize, lines: &[Vec<Point>], palette: &Palette) {
    let [pixels, above @ ..] = lines else { return };
    line(svg, series, index, pixels, 0, palette);
    let crowded =
        series.style != Style::Points && (series.is_step() || pixels.len() > MOST_SYMBOLS);
    for stretch in pixels.windows(2).filter(|_| !series.is_step()) {
        if let rims @ 1.. = covers(stretch, above) {
            line(svg, series, index, stretch, rims, palette);
        }
    }
    for &at in &pixels[if crowded { pixels.len().saturating_sub(1) } else { 0 }..] {
        symbol(svg, series, index, at, covers(&[at], above), palette);
    }
}

fn line(
    svg: &mut String,
    series: &Series,
    index: usize,
    pixels: &[Point],
    rims: usize,
    palette: &Palette,
) {
    let dashes = match series.style {
        Style::Points | Style::Bars => return,
        Style::Dashed | Style::DashedStep => r#"stroke-dasharray="4 5""#,
        Style::Line | Style::Step => "",
    };
    let mut path = String::new();
    svg::polyline(&mut path, pixels.first().copied());
    for &[x, y] in pixels.iter().skip(1) {
        let (across, down) = if series.is_step() { ('H', 'V') } else { ('L', ' ') };
        put!(&mut path, "{across}{}{down}{}", Px(x), Px(y));
    }
    svg::stroke(svg, &path, colour(series, index, palette), 2.0 + RIMS_PX * rims as f64, dashes);
}

/// Each hue has a shape of its own. Only solid lines have solid symbols.
fn symbol(
    svg: &mut String,
    series: &Series,
    index: usize,
    [x, y]: Point,
    rims: usize,
    palette: &Palette,
) {
    const SHAPES: [&str; 5] = [
        "m-2.6 0a2.6 2.6 0 1 0 5.2 0a2.6 2.6 0 1 0-5.2 0",
        "m-2.5-2.5h5v5h-5",
        "m0-3.4 3.2 5.6h-6.4",
        "m0-3.5 3.5 3.5-3.5 3.5-3.5-3.5",
        "m0 3.4 3.2-5.6h-6.4",
    ];
    let (shape, edge) =
        (SHAPES[series.hue.unwrap_or(index) % SHAPES.len()], colour(series, index, palette));
    let fill = if matches!(series.style, Style::Line | Style::Step) { edge } else { palette.paper };
    put!(
        svg,
        r#"<path d="M{} {}{shape}Z" fill="{fill}" stroke="{edge}" stroke-width="{}"/>"#,
        Px(x),
        Px(y),
        Px(1.4 + RIMS_PX * rims as f64)
    );
}
