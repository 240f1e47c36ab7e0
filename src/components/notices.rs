//! Messages that float over the top of the page.

use leptos::prelude::*;

use super::icons::{self, icon};
use super::widgets::{button, live, steady};
use crate::browser::offline;
use crate::state::App;

pub fn notices(app: App) -> AnyView {
    let update = RwSignal::new_local(None);
    let busy = steady(move || app.answers.busy());
    // Keeping the page for use offline waits for the first placement, so as not to slow it.
    Effect::new(move |installed: Option<bool>| {
        installed == Some(true) || (!busy.get()).then(|| offline::install(update)).is_some()
    });

    let refusal = live(move || {
        let dismiss = button("Dismiss", move || app.notice.set(None)).icon_only(icons::CLOSE);
        Some(notice("alert", icons::CAUTION, app.notice.get()?, dismiss.view()))
    });
    let fault = live(move || {
        let undo = button("Undo the change", move || app.store.undo())
            .enabled(move || app.store.can_undo());
        Some(notice("alert", icons::CAUTION, app.answers.error()?, undo.class("small").view()))
    });
    let dismissed = RwSignal::new(String::new());
    let doubts = steady(move || match app.answers.coverage.latest() {
        Some(coverage) => Some(coverage.warnings.join(" ")),
        None => app.answers.drawn().map(|drawn| drawn.warnings.join(" ")),
    });
    let doubt = live(move || {
        let text = doubts.get().filter(|text| !text.is_empty() && *text != dismissed.get())?;
        let seen = text.clone();
        let dismiss =
            button("Dismiss", move || dismissed.set(seen.clone())).icon_only(icons::CLOSE);
        Some(notice("status", icons::INFO, text, dismiss.view()))
    });
    let new_version = live(move || {
        update.read().as_ref()?;
        let reload =
            button("Reload", move || update.read().iter().for_each(offline::Update::apply));
        let text = "A new version is ready. Reloading keeps your work.".into();
        Some(notice("status", icons::INFO, text, reload.class("small").view()))
    });
    view! { <div class="notices">{refusal} {fault} {doubt} {new_version}</div> }.into_any()
}

fn notice(role: &'static str, symbol: &'static str, text: String, action: AnyView) -> AnyView {
    view! { <div class="notice" role=role>{icon(symbol)} <p>{text}</p> {action}</div> }.into_any()
}
