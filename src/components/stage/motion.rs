//! Pans and zooms. Drawing thousands of buses takes several frames, so while a large feeder moves
//! its last picture is shifted and scaled, which the browser does without drawing.

use std::time::Duration;

use leptos::prelude::*;
use pmuplan_page::drawing::Point;
use pmuplan_page::drawing::camera::Projection;

use super::scene::Scene;

/// Up to this many buses are drawn afresh for each frame.
const MOST_REDRAWN: usize = 600;
/// The hand has come to rest after this long.
const REST: Duration = Duration::from_millis(160);

impl Scene {
    pub fn zoom(self, factor: f64) {
        if let Some(view) = self.projection() {
            let middle = view.size.map(|length| length / 2.0);
            self.camera.set(view.moved(middle, middle, factor));
        }
    }

    /// One step of a gesture; see [`Projection::moved`].
    pub(super) fn carry(self, from: Point, to: Point, factor: f64) {
        let Some(mut camera) = self.projection().map(|view| view.moved(from, to, factor)) else {
            return;
        };
        if self.is_large() {
            camera = camera.with_picture_of(self.camera.get());
            let come_to_rest = move || {
                if self.camera.try_get() == Some(camera) {
                    self.camera.set(camera.at_rest());
                }
            };
            set_timeout(come_to_rest, REST);
        }
        self.camera.set(camera);
    }

    pub(super) fn is_large(self) -> bool {
        self.layout.get().is_some_and(|layout| {
            (0..layout.points.len()).filter(|&bus| layout.shows(bus)).nth(MOST_REDRAWN).is_some()
        })
    }

    /// The view that the picture is drawn for.
    pub(super) fn pictured(self) -> Option<Projection> {
        Some(self.camera.get().pictured().project(self.layout.get()?.extent, self.size.get()?))
    }

    /// The style that carries the picture to where the camera is by now.
    pub(super) fn shift(self) -> Option<String> {
        let (pictured, view) = (self.pictured()?, self.projection()?);
        let ([x, y], scale) =
            (view.to_screen(pictured.to_layout([0.0; 2])), view.scale / pictured.scale);
        (pictured != view)
            .then(|| format!("transform: translate({x:.1}px, {y:.1}px) scale({scale:.5})"))
    }
}
