//! One diagram that can be panned, zoomed and clicked, by pointer or by keyboard.

use leptos::html::Div;
use leptos::prelude::*;
use pmuplan_page::drawing::camera::{Camera, Projection};
use pmuplan_page::drawing::diagram::Diagram;
use pmuplan_page::drawing::{Point, distance};
use web_sys::{KeyboardEvent, MouseEvent, PointerEvent, WheelEvent};

use super::bus_card;
use super::gestures::{Gesture, Pointers};
use super::scene::Scene;
use crate::browser::host;
use crate::components::widgets::{paragraph, steady, when};
use crate::state::{App, Part, Tool};

/// How near a pointer must come to a bus, in pixels.
const REACH_PX: f64 = 22.0;
/// The least radius of a unit's symbol.
const SYMBOL_PX: f64 = 7.0;
const KEYS: &str = "Arrow keys move between buses, Page Down and Page Up go through them in order, \
    Enter sets or clears the chosen mark, plus and minus zoom, and 0 shows the whole feeder.";

impl Scene {
    /// A symbol may cover many buses, and then stands for its own.
    fn bus_at(self, pixel: Point) -> Option<usize> {
        let (view, layout, paint) = (self.projection()?, self.layout.get()?, self.paint.get()?);
        let point = view.to_layout(pixel);
        let nearest = layout.nearest(point, REACH_PX / view.scale)?;
        let away = |bus: usize| distance(point, layout.points[bus]) * view.scale;
        let marked = (0..layout.points.len().min(paint.marks.len())).filter(|&bus| {
            paint.marks[bus].is_covered() && layout.shows(bus) && away(bus) < SYMBOL_PX
        });
        Some(marked.min_by(|&a, &b| away(a).total_cmp(&away(b))).unwrap_or(nearest))
    }

    /// With the tool that takes lines, if the pointer is on one and not right on a bus.
    fn line_at(self, app: App, pixel: Point) -> Option<[usize; 2]> {
        let (view, layout) =
            (self.projection().filter(|_| app.tool.get() == Tool::Edit)?, self.layout.get()?);
        let (point, on_bus_px) = (view.to_layout(pixel), (0.25 * view.scale).clamp(3.0, 12.0));
        if !self.editable || layout.nearest(point, on_bus_px / view.scale).is_some() {
            return None;
        }
        layout.nearest_line(app.answers.grid.get()?.lines(), point, REACH_PX / view.scale)
    }

    fn close_up(self, bus: usize) -> Option<()> {
        self.camera.set(self.projection()?.close_up(*self.layout.get()?.points.get(bus)?));
        Some(())
    }

    fn draw(self, app: App, view: &Projection) -> Option<String> {
        let (grid, layout, paint) =
            (app.answers.grid.get()?, self.layout.get()?, self.paint.get()?);
        let diagram = Diagram {
            overview: grid.overview(),
            layout: &layout,
            paint: &paint,
            palette: app.theme.palette(),
        };
        Some(diagram.to_svg(view, self.is_large()))
    }
}

pub(super) fn canvas(app: App, scene: Scene, element: NodeRef<Div>) -> AnyView {
    let hovered = RwSignal::new(None::<usize>);
    let over_line = RwSignal::new(false);
    let pointers = StoredValue::new(Pointers::default());
    let pixel = move |event: &MouseEvent| {
        let Some(frame) = element.get().map(|div| div.get_bounding_client_rect()) else {
            return [0.0; 2];
        };
        [f64::from(event.client_x()) - frame.left(), f64::from(event.client_y()) - frame.top()]
    };
    let hover = move |bus| {
        if hovered.get() != bus {
            hovered.set(bus);
        }
    };
    let follow = move |gesture: Option<Gesture>, event: &PointerEvent| match gesture {
        Some(Gesture::Hover(at)) => {
            let is_on_line = scene.line_at(app, at).is_some();
            hover(scene.bus_at(at).filter(|_| !is_on_line));
            if over_line.get() != is_on_line {
                over_line.set(is_on_line);
            }
        }
        Some(Gesture::Tap(at)) if let Some(ends) = scene.line_at(app, at) => {
            app.change(Part::Line(ends));
        }
        Some(Gesture::Carry { from, to, factor }) => {
            hover(None);
            scene.carry(from, to, factor);
        }
        Some(Gesture::Tap(at)) => {
            let bus = scene.bus_at(at);
            // A mouse shows a bus by hovering; a finger has to leave the cursor there.
            app.cursor.set(
                bus.filter(|_| event.pointer_type() != "mouse" && app.tool.get() == Tool::Inspect),
            );
            if bus.is_none() {
                app.close_editors();
            }
            bus.filter(|_| scene.editable).inspect(|&bus| app.toggle(app.tool.get(), bus));
        }
        None => {}
    };
    let on_down = move |event: PointerEvent| {
        if event.button() == 0 {
            element.get().inspect(|div| _ = div.set_pointer_capture(event.pointer_id()));
            pointers.write_value().press(event.pointer_id(), pixel(&event));
        }
    };
    let on_move = move |event: PointerEvent| {
        let gesture = pointers.write_value().drag(event.pointer_id(), pixel(&event));
        follow(gesture, &event);
    };
    let on_up = move |event: PointerEvent| {
        let gesture = pointers.write_value().release(event.pointer_id());
        follow(gesture, &event);
    };
    let hints_at_ctrl = RwSignal::new(false);
    let on_wheel = move |event: WheelEvent| {
        let is_for_outer_page = host::is_framed() && !event.ctrl_key() && !event.meta_key();
        hints_at_ctrl.set(is_for_outer_page);
        if is_for_outer_page {
            return;
        }
        event.prevent_default();
        // A wheel counts in lines or in pixels; a pinch on a touchpad comes with Ctrl.
        let rate = if event.delta_mode() != 0 {
            0.05
        } else if event.ctrl_key() {
            0.01
        } else {
            0.002
        };
        scene.carry(pixel(&event), pixel(&event), (-event.delta_y() * rate).clamp(-0.7, 0.7).exp());
    };
    if scene.editable {
        Effect::new(move || {
            app.reveal.track();
            untrack(|| scene.close_up(app.cursor.get()?));
        });
    }

    let pictured = steady(move || scene.pictured());
    let picture =
        steady(move || pictured.get().and_then(|view| scene.draw(app, &view)).unwrap_or_default());
    let (shift, is_large) = (steady(move || scene.shift()), steady(move || scene.is_large()));
    let label = if scene.editable { "Feeder diagram" } else { "Diagram of the kept placement" };
    view! {
        <div
            class="canvas"
            class:over-bus=move || hovered.read().is_some() || over_line.get()
            node_ref=element
            role="application"
            aria-label=label
            aria-description=KEYS
            tabindex="0"
            on:pointerdown=on_down
            on:pointermove=on_move
            on:pointerup=on_up
            on:pointercancel=move |event| _ = pointers.write_value().release(event.pointer_id())
            on:pointerleave=move |_| { hover(None); hints_at_ctrl.set(false) }
            on:wheel=on_wheel
            on:keydown=move |event| _ = on_key(app, scene, &event).map(|()| event.prevent_default())
        >
            <div class="picture">
                <div class="drawn" class:large=is_large style=move || shift.get().unwrap_or_default() inner_html=picture></div>
            </div>
            {when(move || hints_at_ctrl.get(), || paragraph("wheel-hint", "Hold Ctrl or ⌘ and scroll to zoom"))}
            {bus_card::bus_card(app, scene, Signal::derive(move || hovered.get().or(app.cursor.get())))}
            {scene.editable.then(|| bus_card::edited_ring(app, scene))}
            <p class="keys" aria-hidden="true">"Arrows move · Enter sets · + and − zoom · 0 fits"</p>
        </div>
    }
    .into_any()
}

/// `None` leaves the key to the browser.
fn on_key(app: App, scene: Scene, event: &KeyboardEvent) -> Option<()> {
    let layout = scene
        .layout
        .get()
        .filter(|_| !(event.ctrl_key() || event.meta_key() || event.alt_key()))?;
    let (cursor, count) = (app.cursor.get(), layout.points.len());
    let start = layout.root;
    let towards =
        |direction| cursor.map_or(start, |bus| layout.next_towards(bus, direction).unwrap_or(bus));
    let in_order = |step: usize| {
        let mut others =
            (1..=count).filter_map(|steps| Some((cursor? + steps * step % count) % count));
        others.find(|&bus| layout.shows(bus)).unwrap_or(start)
    };
    let bus = match event.key().as_str() {
        "ArrowRight" => towards([1.0, 0.0]),
        "ArrowLeft" => towards([-1.0, 0.0]),
        "ArrowDown" => towards([0.0, 1.0]),
        "ArrowUp" => towards([0.0, -1.0]),
        "PageDown" => in_order(1),
        "PageUp" => in_order(count - 1),
        "Home" => start,
        key => {
            match key {
                "Enter" | " " if scene.editable => app.toggle(app.tool.get(), cursor?),
                "+" | "=" => scene.zoom(1.5),
                "-" => scene.zoom(1.0 / 1.5),
                "0" => scene.camera.set(Camera::default()),
                "Escape" => {
                    app.cursor.set(None);
                    app.close_editors();
                }
                _ => return None,
            }
            return Some(());
        }
    };
    app.cursor.set(Some(bus));
    scene.close_up(bus)
}
