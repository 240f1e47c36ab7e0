//! A bus's name, which shows the bus when it is clicked.

use leptos::prelude::*;

use super::widgets::button;
use crate::state::App;

pub fn bus_chip(app: App, name: &str) -> AnyView {
    let bus = name.to_owned();
    button(app.bus_title(name), move || app.show_bus(&bus)).class("chip").view()
}
