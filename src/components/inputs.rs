//! Keys, pastes and drops that work anywhere on the page.

use leptos::prelude::*;
use wasm_bindgen_futures::spawn_local;
use web_sys::{ClipboardEvent, DragEvent, KeyboardEvent};

use super::widgets::{paragraph, when};
use crate::browser::{files, focus, is_typing, listen};
use crate::state::{App, Dialog, address::is_link};

pub fn listen_for_shortcuts(app: App) {
    listen(&window(), "keydown", move |event: KeyboardEvent| {
        if is_typing(&event) || event.alt_key() || app.dialog.get().is_some() {
            return;
        }
        match (event.ctrl_key() || event.meta_key(), event.key().to_lowercase().as_str()) {
            (true, "z") if event.shift_key() => app.store.redo(),
            (true, "z") => app.store.undo(),
            (true, "y") => app.store.redo(),
            (true, "o") => app.dialog.set(Some(Dialog::Open)),
            (true, "k") => focus(".find input"),
            _ => return,
        }
        event.prevent_default();
    });
    listen(&window(), "paste", move |event: ClipboardEvent| {
        let Some(clipboard) = event.clipboard_data().filter(|_| !is_typing(&event)) else { return };
        match clipboard.get_data("text/plain") {
            Ok(text) if text.trim().contains('\n') || is_link(&text) => app.open_pasted(&text),
            _ => app.open_files(files::picked(clipboard.files())),
        }
    });
}

/// Takes files dropped anywhere, and says so while they are held over the page.
pub fn drop_target(app: App) -> AnyView {
    let hovering = RwSignal::new(false);
    let with_files = |event: &DragEvent| {
        event.data_transfer().filter(|data| data.types().includes(&"Files".into(), 0))
    };
    listen(&window(), "dragover", move |event: DragEvent| {
        if with_files(&event).is_some() {
            event.prevent_default();
            hovering.set(true);
        }
    });
    listen(&window(), "dragleave", move |event: DragEvent| {
        hovering.set(event.related_target().is_some() && hovering.get())
    });
    listen(&window(), "drop", move |event: DragEvent| {
        hovering.set(false);
        let Some(data) = with_files(&event) else { return };
        event.prevent_default();
        let dropped = files::dropped(&data);
        spawn_local(async move {
            match dropped.await {
                Ok(files) if files.is_empty() => app.refuse("That folder has no files."),
                Ok(files) => app.open_files(files),
                Err(cause) => app.refuse(&cause),
            }
        });
    });
    when(
        move || hovering.get(),
        || paragraph("drop-target", "Drop a feeder to open it, or readings to check them"),
    )
}
