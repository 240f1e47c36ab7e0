//! Line icons, as path data on a grid of 20 by 20.

use leptos::prelude::*;

pub const UNDO: &str = "M7 4 3 8l4 4M3 8h9a4.5 4.5 0 0 1 0 9H8";
pub const REDO: &str = "m13 4 4 4-4 4m4-4H8a4.5 4.5 0 0 0 0 9h4";
pub const FOLDER: &str =
    "M2.5 5.5a1 1 0 0 1 1-1h4l2 2h7a1 1 0 0 1 1 1v7.5a1 1 0 0 1-1 1h-13a1 1 0 0 1-1-1z";
pub const SHARE: &str = "M10 12.5V3M6.5 6.5 10 3l3.5 3.5M4 11v5a1 1 0 0 0 1 1h10a1 1 0 0 0 1-1v-5";
pub const SUN: &str = "M10 6.5a3.5 3.5 0 1 0 0 7 3.5 3.5 0 0 0 0-7M10 2v1.5M10 16.5V18M2 10h1.5m13 0H18M4.3 4.3l1.1 1.1m9.2 9.2 1.1 1.1m0-11.4-1.1 1.1m-9.2 9.2-1.1 1.1";
pub const MOON: &str = "M16.5 12A7 7 0 0 1 8 3.5a7 7 0 1 0 8.5 8.5";
pub const PLUS: &str = "M10 4.5v11M4.5 10h11";
pub const MINUS: &str = "M4.5 10h11";
pub const FIT: &str = "M3.5 7.5v-4h4m5 0h4v4m0 5v4h-4m-5 0h-4v-4";
pub const MAP: &str = "m3 5.5 4.5-2 5 2 4.5-2v11l-4.5 2-5-2-4.5 2zm4.5-2v11m5-9v11";
pub const SEARCH: &str = "M9 3.5a5.5 5.5 0 1 0 0 11 5.5 5.5 0 0 0 0-11m4 9.5 4 4";
pub const CLOSE: &str = "m5 5 10 10M15 5 5 15";
pub const CHECK: &str = "m4.5 10.5 3.5 3.5 7.5-8";
pub const CAUTION: &str = "M10 3 2.5 16.5h15zm0 5v4m0 2.3v.1";
pub const SPINNER: &str = "M10 3.5A6.5 6.5 0 1 1 3.5 10";
pub const PENCIL: &str = "m13 4 3 3-8.5 8.5-4 1 1-4z";
pub const INFO: &str = "M10 3a7 7 0 1 0 0 14 7 7 0 0 0 0-14m0 6.5v4m0-6.7v.1";
pub const HELP: &str = "M10 2.5a7.5 7.5 0 1 0 0 15 7.5 7.5 0 0 0 0-15M7.8 8a2.2 2.2 0 1 1 3.2 2c-.7.4-1 .8-1 1.5m0 2.4v.1";
pub const PLAY: &str = "M6.5 4v12l9.5-6z";
pub const PAUSE: &str = "M7 4.5v11m6-11v11";
pub const PREVIOUS: &str = "m12.5 4.5-5.5 5.5 5.5 5.5";
pub const NEXT: &str = "m7.5 4.5 5.5 5.5-5.5 5.5";

pub fn icon(path: &'static str) -> AnyView {
    view! { <svg class="icon" viewBox="0 0 20 20" aria-hidden="true"><path d=path /></svg> }
        .into_any()
}
