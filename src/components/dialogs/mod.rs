//! Windows that open over the page.

mod device;
mod open;
mod recent;
mod report;
mod share;

use leptos::html;
use leptos::prelude::*;

use super::icons;
use super::widgets::{button, live};
use crate::state::{App, Dialog};

pub fn dialogs(app: App) -> AnyView {
    let element = NodeRef::<html::Dialog>::new();
    let open = Memo::new(move |_| app.dialog.get());
    // The browser's own dialog keeps the focus inside, closes on Escape and gives the focus back.
    Effect::new(move || match (element.get(), open.get()) {
        (Some(dialog), Some(_)) => {
            dialog.close();
            _ = dialog.show_modal();
        }
        (Some(dialog), None) => dialog.close(),
        (None, _) => {}
    });
    let on_close = move |_: web_sys::Event| {
        if element.get().is_some_and(|dialog| !dialog.open()) {
            app.dialog.set(None);
        }
    };
    let on_click = move |event: web_sys::MouseEvent| {
        if event.target() == event.current_target() {
            app.dialog.set(None);
        }
    };
    let kind = move || match open.get() {
        Some(Dialog::Open) if app.opening.busy.get() => ("open", "Opening…"),
        None | Some(Dialog::Open) => ("open", "Open a feeder"),
        Some(Dialog::Query) => ("query", "One more thing"),
        Some(Dialog::Device(None)) => ("query", "Define a device"),
        Some(Dialog::Device(_)) => ("query", "Change a device"),
        Some(Dialog::Share) => ("share", "Share and save"),
        Some(Dialog::Report) => ("report", "Report"),
    };
    let content = live(move || {
        let part = match open.get()? {
            Dialog::Open => open::open,
            Dialog::Query => open::query,
            Dialog::Device(position) => return Some(untrack(|| device::device(app, position))),
            Dialog::Share => share::share,
            Dialog::Report => report::report,
        };
        Some(untrack(|| part(app)))
    });
    view! {
        <dialog node_ref=element class=move || kind().0 aria-labelledby="dialog-title" on:close=on_close on:mousedown=on_click>
            <div class="heading">
                <h2 id="dialog-title">{move || kind().1}</h2>
                {button("Close", move || app.dialog.set(None)).icon_only(icons::CLOSE).view()}
            </div>
            <div class="content">{content}</div>
        </dialog>
    }
    .into_any()
}
