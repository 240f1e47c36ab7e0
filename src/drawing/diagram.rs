//! The single-line diagram.
//!
//! It is drawn afresh in pixels for each view, so that symbols keep their size. Lines of one colour
//! share a path, and so do buses when many are in view, which keeps the cost of a frame low.

use std::collections::HashSet;
use std::f64::consts::TAU;

use pmuplan_engine::reports::Overview;

use super::camera::{Camera, Projection};
use super::labels::{Room, Use};
use super::layout::Layout;
use super::legend;
use super::marks::{Mark, Marks, clamp, halo};
use super::paint::Paint;
use super::palette::Palette;
use super::svg::{self, At, Escaped, Px, put};
use super::{Point, distance};

/// Steps of a colour ramp; the one after the last is for buses without a value.
const SHADES: usize = 33;
/// Up to this many buses in view get an element each.
const MOST_SEPARATE_BUSES: usize = 400;
/// Below this many pixels between buses, only landmarks are named.
const NAMING_SCALE: f64 = 15.0;

#[derive(Clone, Copy)]
pub struct Diagram<'a> {
    pub overview: &'a Overview,
    pub layout: &'a Layout,
    pub paint: &'a Paint,
    pub palette: &'a Palette,
}

impl Diagram<'_> {
    /// The part of the feeder in view, on no background. A picture that `may_move` has its lines
    /// go on beyond its edges.
    pub fn to_svg(self, view: &Projection, may_move: bool) -> String {
        let margin = if may_move { view.size[0].max(view.size[1]) } else { 0.0 };
        svg::document(
            view.size,
            &self.title(),
            "none",
            &Canvas { margin, ..Canvas::new(self, view) }.draw(),
        )
    }

    /// The whole feeder with a caption, the legend and the key: a picture that stands alone.
    pub fn to_figure(self, width: f64, caption: &str) -> String {
        let Palette { ink, muted, paper, .. } = self.palette;
        let [across, down] = self.layout.extent;
        let height = (width * down / across.max(1.0) + 60.0).clamp(width * 0.25, width * 0.62);
        let view = Camera::default().project(self.layout.extent, [width, height]);

        let mut body = String::new();
        svg::text(
            &mut body,
            [24.0, 32.0],
            ink,
            r#"font-size="18" font-weight="600""#,
            &self.overview.name,
        );
        svg::text(&mut body, [24.0, 52.0], muted, r#"font-size="13""#, caption);
        put!(
            &mut body,
            r#"<g transform="translate(0 56)">{}</g>"#,
            Canvas::new(self, &view).draw()
        );

        let foot = height + 72.0;
        svg::text(&mut body, [24.0, foot], muted, "", &self.paint.legend.title);
        self.paint.legend.draw(&mut body, [4.0, foot + 6.0], self.palette);
        let columns = (((width - legend::SIZE[0] - 50.0) / 150.0) as usize).max(1);
        let rows = self.paint.marks_in_use().count().div_ceil(columns).max(2);
        for (index, mark) in self.paint.marks_in_use().enumerate() {
            let x = legend::SIZE[0] + 50.0 + 150.0 * (index / rows) as f64;
            let y = foot + 14.0 + 24.0 * (index % rows) as f64;
            mark.draw(&mut body, [x, y], 7.5, self.palette.neutral, self.palette);
            svg::text(&mut body, [x + 16.0, y + 4.0], ink, "", mark.name());
        }
        svg::document([width, foot + 18.0 + 24.0 * rows as f64], &self.title(), paper, &body)
    }

    fn title(self) -> String {
        format!("Single-line diagram of {}", self.overview.name)
    }
}

/// One drawing in progress.
struct Canvas<'a> {
    diagram: Diagram<'a>,
    view: &'a Projection,
    /// How far beyond the view lines are drawn, in pixels.
    margin: f64,
    svg: String,
    room: Room,
    pixels: Vec<Point>,
    visible: Vec<usize>,
    colours: Vec<String>,
    dot_radius: f64,
    symbol_radius: f64,
}

impl<'a> Canvas<'a> {
    fn new(diagram: Diagram<'a>, view: &'a Projection) -> Self {
        let Diagram { layout, paint, palette, .. } = diagram;
        let pixels: Vec<Point> = layout.points.iter().map(|&at| view.to_screen(at)).collect();
        let shade = |step| palette.shade(paint.legend.ramp, step as f64 / (SHADES - 1) as f64);
        // The symbols of a folded bus stand on its host.
        let is_drawn = |bus| layout.shows(bus) || paint.marks[bus] != Marks::default();
        let dot_radius = (view.scale * 0.22).clamp(1.7, 9.0);
        Self {
            diagram,
            view,
            margin: 0.0,
            svg: String::new(),
            room: Room::new(view.size),
            visible: (0..pixels.len())
                .filter(|&bus| is_drawn(bus) && view.shows(pixels[bus], 20.0))
                .collect(),
            pixels,
            colours: (0..SHADES).map(shade).chain([palette.neutral.into()]).collect(),
            dot_radius,
            symbol_radius: (dot_radius * 1.4 + 2.0).max(8.0),
        }
    }

    fn draw(mut self) -> String {
        self.halos();
        self.ties();
        self.lines();
        self.switches();
        self.buses();
        self.clamps();
        self.symbols();
        self.badges();
        self.names();
        self.svg
    }

    /// A bus takes the colour of its worst phase.
    fn shade(&self, bus: usize) -> usize {
        self.diagram.paint.levels[bus].iter().map(|&level| step_of(level)).max().unwrap_or(SHADES)
    }

    fn line_shade(&self, ends: [usize; 2], of_bus: usize) -> usize {
        let paint = self.diagram.paint;
        if paint.is_by_line { paint.line(ends).level.map_or(SHADES, step_of) } else { of_bus }
    }

    fn line_width(&self) -> f64 {
        (self.dot_radius * 0.5).clamp(1.5, 3.6)
    }

    fn trace(&self, path: &mut String, ends: [usize; 2]) {
        let route = self.diagram.layout.route(ends);
        svg::polyline(path, route.into_iter().map(|at| self.view.to_screen(at)));
    }

    fn halos(&mut self) {
        let Diagram { paint, palette, .. } = self.diagram;
        let (mut lines, mut buses) = (String::new(), String::new());
        for (&ends, _) in paint.lines.iter().filter(|line| line.1.is_outside) {
            self.trace(&mut lines, ends);
        }
        for &bus in self.visible.iter().filter(|&&bus| paint.marks[bus].has(Mark::Outside)) {
            put!(&mut buses, "M{}h0", At(self.pixels[bus]));
        }
        halo(&mut self.svg, &lines, self.dot_radius + 6.0, palette);
        halo(&mut self.svg, &buses, 2.6 * self.dot_radius + 7.0, palette);
    }

    /// Ties, the branches that close loops, and lines that are opened.
    fn ties(&mut self) {
        let Diagram { overview, layout, paint, palette } = self.diagram;
        let (mut open, mut closed) = (String::new(), vec![String::new(); SHADES + 1]);
        let is_opened = |ends: &&[usize; 2]| paint.line(**ends).switched == Some(Mark::Opened);
        let is_closed = |ends: &&[usize; 2]| paint.line(**ends).switched == Some(Mark::Closed);
        let still_open = overview.open_ties.iter().filter(|ends| !is_closed(ends));
        for &ends in still_open.chain(paint.lines.keys().filter(is_opened)) {
            self.trace(&mut open, ends);
        }
        let chords = layout.chords.iter().filter(|ends| !is_opened(ends));
        for &ends in chords.chain(paint.lines.keys().filter(is_closed)) {
            let shade = self.line_shade(ends, self.shade(ends[0]).max(self.shade(ends[1])));
            self.trace(&mut closed[shade], ends);
        }
        let width = if layout.is_map { self.line_width() } else { 2.0 };
        let dotted = r#"stroke-dasharray="2 6" opacity="0.6""#;
        svg::stroke(&mut self.svg, &open, palette.neutral, 1.2, dotted);
        for (path, colour) in closed.iter().zip(&self.colours) {
            svg::stroke(&mut self.svg, path, colour, width, "");
        }
    }

    fn switches(&mut self) {
        let Diagram { layout, paint, palette, .. } = self.diagram;
        for (&ends, line) in &paint.lines {
            if let Some(mark) = line.switched {
                let at = self.view.to_screen(layout.middle(ends));
                mark.draw(&mut self.svg, at, 7.5, palette.neutral, palette);
                self.room.take_around(at, 6.0, Use::Symbol);
            }
        }
    }

    /// In a three-phase feeder, lines of fewer than three phases are thinner.
    fn lines(&mut self) {
        let Diagram { overview, layout, paint, .. } = self.diagram;
        let mut paths = vec![[String::new(), String::new()]; SHADES + 1];
        let mut route = Vec::new();
        for (bus, parent) in layout.parent.iter().enumerate() {
            let Some(parent) = *parent else { continue };
            route.clear();
            route.push(self.pixels[parent]);
            route.extend(layout.corners[bus].iter().map(|&corner| self.view.to_screen(corner)));
            route.push(self.pixels[bus]);
            let outside = |i: usize| {
                route.iter().all(|at| at[i] < -self.margin)
                    || route.iter().all(|at| at[i] > self.view.size[i] + self.margin)
            };
            let line = paint.line([parent, bus]);
            let is_under_dots = matches!(route[..], [from, to]
                if distance(from, to) < self.dot_radius && self.view.shows(to, 0.0));
            if outside(0) || outside(1) || is_under_dots || line.switched == Some(Mark::Opened) {
                continue;
            }
            let thin = overview.three_phase && overview.buses[bus].nodes.len() < 3;
            let shade = self.line_shade([parent, bus], self.shade(bus));
            svg::polyline(&mut paths[shade][usize::from(thin)], route.iter().copied());
            if self.view.scale >= NAMING_SCALE && route.iter().any(|&at| self.view.shows(at, 200.0))
            {
                route.windows(2).for_each(|leg| self.room.take_line(leg[0], leg[1]));
            }
        }
        let width = self.line_width();
        // Where laterals share a line, the one that is most like their common bus lies on top.
        for ([full, thin], colour) in paths.iter().zip(&self.colours).rev() {
            svg::stroke(&mut self.svg, full, colour, width, "");
            svg::stroke(&mut self.svg, thin, colour, (width * 0.45).max(1.0), "");
        }
    }

    fn buses(&mut self) {
        let Diagram { layout, paint, palette, .. } = self.diagram;
        let mut dots = vec![String::new(); SHADES + 1];
        let mut holes = String::new();
        // A dot that is all but hidden would still cost time to draw.
        let mut spots = HashSet::new();
        for index in 0..self.visible.len() {
            let bus = self.visible[index];
            let at = self.pixels[bus];
            if !layout.shows(bus) {
                continue;
            }
            if self.visible.len() <= MOST_SEPARATE_BUSES {
                self.separate_bus(bus);
            } else if spots
                .insert((at.map(|pixel| (pixel / self.dot_radius) as i32), self.shade(bus)))
            {
                put!(&mut dots[self.shade(bus)], "M{}h0", At(at));
            }
            // In the smallest dots a hole would only break up the line.
            if paint.marks[bus].has(Mark::ZeroInjection) && self.dot_radius > 2.0 {
                put!(&mut holes, "M{}h0", At(at));
            }
            self.room.take_around(at, self.dot_radius - 1.0, Use::Wiring);
        }
        for (path, colour) in dots.iter().zip(&self.colours) {
            svg::stroke(&mut self.svg, path, colour, 2.0 * self.dot_radius, "");
        }
        svg::stroke(&mut self.svg, &holes, palette.paper, 1.1 * self.dot_radius, UNCLICKABLE);
    }

    /// A dot or, with room for it, a sector for each phase.
    fn separate_bus(&mut self, bus: usize) {
        let Diagram { overview, paint, palette, .. } = self.diagram;
        let (at, levels, radius) = (self.pixels[bus], &paint.levels[bus], Px(self.dot_radius));
        let (name, fill) = (Escaped(&overview.buses[bus].name), &self.colours[self.shade(bus)]);
        let (x, y) = (Px(at[0]), Px(at[1]));
        put!(
            &mut self.svg,
            r#"<circle data-bus="{name}" cx="{x}" cy="{y}" r="{radius}" fill="{fill}"/>"#
        );
        if levels.len() < 2 || self.dot_radius < 6.5 {
            return;
        }
        let rim = |phase: usize| {
            let angle = TAU * phase as f64 / levels.len() as f64;
            At([at[0] + self.dot_radius * angle.sin(), at[1] - self.dot_radius * angle.cos()])
        };
        for (phase, &level) in levels.iter().enumerate() {
            let (from, to, fill) = (rim(phase), rim(phase + 1), &self.colours[step_of(level)]);
            put!(
                &mut self.svg,
                r#"<path d="M{x} {y}L{from}A{radius} {radius} 0 0 1 {to}Z" fill="{fill}" stroke="{}" stroke-width="0.8" {UNCLICKABLE}/>"#,
                palette.paper
            );
        }
    }

    /// A load, or a folded secondary, has no line, so its clamp points aside.
    fn clamps(&mut self) {
        let Diagram { layout, paint, palette, .. } = self.diagram;
        let (reach, half_bar) = (self.symbol_radius * 1.5 + 3.0, self.symbol_radius * 0.3 + 2.0);
        put!(&mut self.svg, "<g {UNCLICKABLE}>");
        for &(bus, neighbour) in &paint.clamps {
            let from = self.pixels[bus];
            let turn = neighbour.map(|far| self.view.to_screen(layout.first_turn(bus, far)));
            let line = turn.filter(|&to| distance(from, to) > 0.0);
            let to = line.unwrap_or([from[0] + 1.0, from[1] + 1.0]);
            let direction = [0, 1].map(|i| (to[i] - from[i]) / distance(from, to));
            clamp(&mut self.svg, from, direction, reach, half_bar, palette);
            let end = [0, 1].map(|i| from[i] + direction[i] * reach);
            self.room.take_around(end, half_bar, Use::Symbol);
        }
        self.svg += "</g>";
    }

    fn symbols(&mut self) {
        let Diagram { paint, palette, .. } = self.diagram;
        put!(&mut self.svg, "<g {UNCLICKABLE}>");
        for &bus in &self.visible {
            let (marks, shade) = (paint.marks[bus], &self.colours[self.shade(bus)]);
            let [x, y] = self.pixels[bus];
            for mark in marks.iter() {
                let small = (self.symbol_radius * 0.62).max(5.5);
                let (at, size) = match mark {
                    Mark::ZeroInjection | Mark::Outside => continue,
                    // It stands under the bus, which may have a unit as well.
                    Mark::Scada | Mark::Meter => ([x, y + self.radius(marks) + small * 0.9], small),
                    Mark::Source => (self.clear_of_units(bus), self.symbol_radius),
                    Mark::Worst => ([x, y], self.radius(marks) / 1.1),
                    Mark::Suspect => {
                        ([x + self.radius(marks) + 3.0, y - self.radius(marks) - 3.0], 9.0)
                    }
                    Mark::ByEquation | Mark::Unseen => ([x, y], self.dot_radius * 1.15 + 0.5),
                    Mark::Forbidden => ([x, y], (self.dot_radius * 1.2).max(4.5)),
                    Mark::Installed
                        if marks.has(Mark::Source)
                            || marks.has(Mark::Unit)
                            || marks.has(Mark::NewMeter) =>
                    {
                        ([x, y - 2.3 * small], small)
                    }
                    _ => ([x, y], self.symbol_radius),
                };
                mark.draw(&mut self.svg, at, size, shade, palette);
                self.room.take_around(at, size * 0.8, Use::Symbol);
            }
        }
        self.svg += "</g>";
    }

    /// On a map a substation is one spot, and a unit there would hide the source.
    fn clear_of_units(&self, source: usize) -> Point {
        let (marks, at) = (&self.diagram.paint.marks, self.pixels[source]);
        let reach = 2.2 * self.symbol_radius;
        let units = self.visible.iter().filter(|&&bus| bus != source && marks[bus].is_covered());
        let hiding =
            units.map(|&bus| self.pixels[bus]).find(|&other| distance(at, other) < reach / 2.0);
        hiding.map_or(at, |[x, y]| [x - reach, y])
    }

    /// Each stands above its bus or, if that is taken, at the nearest free place, on a stalk.
    fn badges(&mut self) {
        let Diagram { paint, palette, .. } = self.diagram;
        let mut pills = String::new();
        for (bus, label) in &paint.badges {
            let (from, radius) = (self.pixels[*bus], self.radius(paint.marks[*bus]));
            if !self.view.shows(from, 20.0) {
                continue;
            }
            let half = svg::text_width(label) / 2.0 - 3.0;
            let at = self.room.place_badge(from, radius + 2.0, [2.0 * half + 18.0, 18.0]);
            let start = [0, 1].map(|i| from[i] + (at[i] - from[i]) * radius / distance(from, at));
            let stalk = format!("M{}L{}", At(start), At(at));
            svg::stroke(&mut self.svg, &stalk, palette.accent, 1.5, UNCLICKABLE);
            let style = r#"class="rank" text-anchor="middle" font-size="11" font-weight="700" pointer-events="none""#;
            let pill = format!("M{}h{}", At([at[0] - half, at[1]]), Px(2.0 * half));
            svg::stroke(&mut pills, &pill, palette.paper, 20.0, UNCLICKABLE);
            svg::stroke(&mut pills, &pill, palette.accent, 17.0, UNCLICKABLE);
            svg::text(&mut pills, [at[0], at[1] + 4.0], palette.paper, style, label);
        }
        self.svg += &pills;
    }

    /// Landmarks are named first, and other buses wherever room is left.
    fn names(&mut self) {
        let Diagram { overview, paint, palette, .. } = self.diagram;
        let (landmarks, mut others): (Vec<usize>, Vec<usize>) =
            self.visible.iter().partition(|&&bus| paint.marks[bus].is_landmark());
        if self.view.scale < NAMING_SCALE {
            others.clear();
        }
        let Palette { ink, muted, paper, .. } = palette;
        put!(
            &mut self.svg,
            r#"<g stroke="{paper}" stroke-width="3" paint-order="stroke" {UNCLICKABLE}>"#
        );
        for bus in landmarks.into_iter().chain(others) {
            let (name, marks) = (overview.buses[bus].title(), paint.marks[bus]);
            let weight = if marks.is_landmark() { 1.15 } else { 1.0 };
            let (gap, width) = (self.radius(marks) + 4.0, svg::text_width(name) * weight);
            let mut place =
                |further: f64, over| self.room.place(self.pixels[bus], gap + further, width, over);
            if marks.is_landmark() {
                // A long name may fit only beyond those of its neighbours.
                let tries = [(0.0, Use::Free), (0.0, Use::Wiring), (15.0, Use::Wiring)];
                if let Some([x, y]) =
                    tries.into_iter().find_map(|(further, over)| place(further, over))
                {
                    // Fonts differ in width, so the end nearest to the symbol is the one to fix.
                    let (x, anchor) = match self.pixels[bus][0] - x {
                        ..0.0 => (x, "start"),
                        offset if offset > width => (x + width, "end"),
                        _ => (x + width / 2.0, "middle"),
                    };
                    let style = format!(r#"font-weight="700" text-anchor="{anchor}""#);
                    svg::text(&mut self.svg, [x, y], ink, &style, name);
                }
            } else if let Some(at) = place(0.0, Use::Free) {
                svg::text(&mut self.svg, at, muted, r#"font-size="11.5""#, name);
            }
        }
        self.svg += "</g>";
    }

    fn radius(&self, marks: Marks) -> f64 {
        match (marks.is_covered(), marks.has(Mark::Worst)) {
            (true, true) => self.symbol_radius * 1.25 + 4.0,
            (true, false) => self.symbol_radius * 1.15,
            (false, true) => (self.dot_radius + 5.0).max(8.5),
            (false, false) => self.dot_radius,
        }
    }
}

/// What lies over a bus lets the pointer through to it.
const UNCLICKABLE: &str = r#"pointer-events="none""#;

fn step_of(level: f64) -> usize {
    (level.clamp(0.0, 1.0) * (SHADES - 1) as f64).round() as usize
}
