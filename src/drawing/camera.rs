//! Which part of a layout is in view.

use super::Point;

/// Pan and zoom, kept relative to the layout so that they hold at any size of window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    /// 1 shows the whole feeder.
    zoom: f64,
    /// The point in the middle of the view, in layout units from the middle of the layout.
    centre: Point,
    /// The zoom and the centre that the picture was drawn for, while it lags behind.
    pictured: Option<(f64, Point)>,
}

impl Default for Camera {
    fn default() -> Self {
        Self { zoom: 1.0, centre: [0.0; 2], pictured: None }
    }
}

/// A camera applied to a view of some size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Projection {
    pub size: Point,
    /// Pixels to one layout unit, which is the usual distance between neighbouring buses.
    pub scale: f64,
    camera: Camera,
    extent: Point,
}

/// Zooming stops here, where even the closest buses of a map stand apart.
const LARGEST_SCALE: f64 = 600.0;
/// A small feeder is not blown up beyond this.
const LARGEST_FIT: f64 = 110.0;

impl Camera {
    /// This view, but still with the picture that `before` shows.
    pub fn with_picture_of(self, before: Self) -> Self {
        Self { pictured: before.pictured.or(Some((before.zoom, before.centre))), ..self }
    }

    /// This view, with a picture of its own.
    pub fn at_rest(self) -> Self {
        Self { pictured: None, ..self }
    }

    /// The view that the picture is drawn for.
    pub fn pictured(self) -> Self {
        self.pictured.map_or(self, |(zoom, centre)| Self { zoom, centre, pictured: None })
    }

    pub fn project(self, extent: Point, size: Point) -> Projection {
        let margin = (size[0].min(size[1]) * 0.06).clamp(22.0, 44.0);
        let fit = |axis: usize| (size[axis] - 2.0 * margin).max(1.0) / extent[axis].max(1e-9);
        let scale = fit(0).min(fit(1)).min(LARGEST_FIT) * self.zoom;
        Projection { size, scale, camera: self, extent }
    }
}

impl Projection {
    pub fn to_screen(&self, point: Point) -> Point {
        [0, 1].map(|i| (point[i] - self.camera.centre[i]) * self.scale + self.size[i] / 2.0)
    }

    pub fn to_layout(&self, pixel: Point) -> Point {
        [0, 1].map(|i| (pixel[i] - self.size[i] / 2.0) / self.scale + self.camera.centre[i])
    }

    /// Whether `pixel` is in view, or within `margin` of it.
    pub fn shows(&self, pixel: Point, margin: f64) -> bool {
        (0..2).all(|i| (-margin..=self.size[i] + margin).contains(&pixel[i]))
    }

    /// Zooms by `factor` and carries what is at pixel `from` to pixel `to`.
    pub fn moved(&self, from: Point, to: Point, factor: f64) -> Camera {
        let factor = factor.min(LARGEST_SCALE / self.scale).max(0.7 / self.camera.zoom);
        let held = self.to_layout(from);
        let centre = [0, 1].map(|i| {
            let centre = held[i] - (to[i] - self.size[i] / 2.0) / (self.scale * factor);
            centre.clamp(-self.extent[i] / 2.0, self.extent[i] / 2.0)
        });
        Camera { zoom: self.camera.zoom * factor, centre, pictured: None }
    }

    /// Brings `point` to the middle, close enough to read its neighbours' names.
    pub fn close_up(&self, point: Point) -> Camera {
        let factor = (34.0 / self.scale).max(1.0);
        if factor == 1.0 && self.shows(self.to_screen(point), -20.0) {
            return self.camera;
        }
        Camera { zoom: self.camera.zoom * factor, centre: point, pictured: None }
    }
}
