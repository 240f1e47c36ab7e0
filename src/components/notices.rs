//! Messages that float over the top of the page.

use std::time::Duration;

use leptos::prelude::*;

use super::icons::{self, icon};
use super::widgets::{button, live, paragraph, steady, when};
use crate::browser::offline;
use crate::engine::SetUp;
use crate::state::{App, Dialog};

/// A set-up that ends sooner is not worth a word.
const TICK: Duration = Duration::from_millis(500);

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
    view! { <div class="notices">{setting_up(app)} {refusal} {fault} {doubt} {new_version} {resumed(app)}</div> }
        .into_any()
}

/// Shows until the first change, for whoever comes to a computer after someone else.
fn resumed(app: App) -> AnyView {
    let is_resumed = app.opening.is_resumed;
    when(
        move || is_resumed.get() && !app.store.can_undo() && !app.store.can_redo(),
        move || {
            let content = vec![
                paragraph("", "This is the work of the last visit."),
                button("Start afresh", move || app.start_afresh()).class("small").view(),
                button("Carry on", move || is_resumed.set(false)).icon_only(icons::CLOSE).view(),
            ];
            view! { <div class="resumed" role="status">{content}</div> }.into_any()
        },
    )
}

/// The step that the opening of a feeder has reached, and for how long it has run.
fn setting_up(app: App) -> AnyView {
    let (step, ticks) = (steady(SetUp::current), RwSignal::new(0));
    let is_underway = steady(move || step.get().is_some() || app.opening.busy.get());
    Effect::new(move |timer: Option<Option<IntervalHandle>>| {
        timer.flatten().inspect(|timer| timer.clear());
        ticks.set(0);
        is_underway
            .get()
            .then(|| set_interval_with_handle(move || *ticks.write() += 1, TICK).ok())?
    });
    when(
        move || ticks.get() > 0,
        move || {
            // The dialog would keep the pointer from Stop.
            if app.opening.busy.get() && app.dialog.get() == Some(Dialog::Open) {
                app.dialog.set(None);
            }
            let text = move || match step.get() {
                Some(SetUp::Reading) => "Reading the files…",
                _ => "Solving the power flow, and setting up the model…",
            };
            view! {
                <div class="setting-up working">
                    {icon(icons::SPINNER)}
                    <p role="status">{text}</p>
                    <span class="help">{move || format!("{}\u{a0}s", (TICK * ticks.get()).as_secs())}</span>
                    {button("Stop setting up", SetUp::stop).class("small").view()}
                </div>
            }
            .into_any()
        },
    )
}

fn notice(role: &'static str, symbol: &'static str, text: String, action: AnyView) -> AnyView {
    view! { <div class="notice" role=role>{icon(symbol)} <p>{text}</p> {action}</div> }.into_any()
}
