//! What a canvas and the card on it both draw from.

use std::sync::Arc;

use leptos::prelude::*;
use pmuplan_page::drawing::Point;
use pmuplan_page::drawing::camera::{Camera, Projection};
use pmuplan_page::drawing::layout::Layout;
use pmuplan_page::drawing::paint::Paint;
use pmuplan_page::protocol::Appraisal;

use crate::state::Part;

/// What a canvas shows. Canvases side by side share a layout and a camera.
#[derive(Clone, Copy)]
pub(super) struct Scene {
    pub layout: Memo<Option<Arc<Layout>>>,
    pub camera: RwSignal<Camera>,
    pub size: Memo<Option<Point>>,
    pub paint: Memo<Option<Arc<Paint>>>,
    pub appraisal: Signal<Option<Arc<Appraisal>>>,
    pub editable: bool,
}

impl Scene {
    pub fn projection(self) -> Option<Projection> {
        Some(self.camera.get().project(self.layout.get()?.extent, self.size.get()?))
    }

    pub fn pixel_at(self, part: Part) -> Option<Point> {
        match part {
            Part::Load(bus) => self.pixel_of(bus),
            Part::Line(ends) => {
                let layout =
                    self.layout.get().filter(|own| ends[0].max(ends[1]) < own.points.len())?;
                Some(self.projection()?.to_screen(layout.middle(ends)))
            }
        }
    }

    pub fn pixel_of(self, bus: usize) -> Option<Point> {
        Some(self.projection()?.to_screen(*self.layout.get()?.points.get(bus)?))
    }
}
