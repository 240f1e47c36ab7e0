//! The bar along the top.

use leptos::prelude::*;
use pmuplan_engine::scenario::{Activity, Screen};
use pmuplan_page::drawing::numbers::count;

use super::Shown;
use super::icons::{self, icon};
use super::widgets::button;
use crate::state::{App, Dialog};

const SCREENS: [(Shown, &str, Screen, Option<Activity>); 3] = [
    (Shown::Planner, "Planner", Screen::Planner, None),
    (Shown::Benders, "Benders", Screen::Planner, Some(Activity::ClassicCuts)),
    (Shown::Experiments, "Experiments", Screen::Experiments, None),
];

pub(super) fn header(app: App, shown: Memo<Shown>) -> AnyView {
    let App { store, theme, .. } = app;
    let name = move || match app.answers.grid.get() {
        Some(grid) if !app.opening.busy.get() => grid.title().to_owned(),
        _ => "Opening…".into(),
    };
    let size = move || app.answers.grid.get().map(|grid| count(grid.buses().len(), "bus", "buses"));
    let screens = SCREENS.iter().map(|&(own, label, screen, activity)| {
        view! {
            <button
                type="button"
                class="quiet"
                aria-current=move || (shown.get() == own).then_some("page")
                on:click=move |_| app.go_to(screen, activity)
            >
                {label}
            </button>
        }
    });
    let theme_label =
        Signal::derive(move || format!("{} theme", if theme.is_dark() { "Light" } else { "Dark" }));
    view! {
        <header>
            <div class="brand">
                <img src=crate::browser::host::icon() alt="" width="30" height="30" />
                <h1>"pmuplan"</h1>
                <p class="tagline">"Where to put micro-PMUs"</p>
            </div>
            <button type="button" class="feeder" aria-haspopup="dialog" on:click=move |_| app.dialog.set(Some(Dialog::Open))>
                {icon(icons::FOLDER)}
                <span class="name">{name}</span>
                <span class="size">{size}</span>
                <span class="verb">"Open…"</span>
            </button>
            <nav aria-label="Views">{screens.collect_view()}</nav>
            <div class="actions">
                {button("Undo", move || store.undo()).icon(icons::UNDO).class("quiet icon-only history").enabled(move || store.can_undo()).view()}
                {button("Redo", move || store.redo()).icon(icons::REDO).class("quiet icon-only history").enabled(move || store.can_redo()).view()}
                {button("Manual", move || app.manual.set(Some("page".into()))).icon(icons::HELP).class("quiet icon-only manual").view()}
                <button type="button" class="quiet icon-only" title=theme_label on:click=move |_| theme.toggle()>
                    {move || icon(if theme.is_dark() { icons::SUN } else { icons::MOON })}
                    <span>{theme_label}</span>
                </button>
                {button("Share", move || app.dialog.set(Some(Dialog::Share))).icon(icons::SHARE).class("primary share").view()}
            </div>
        </header>
    }
    .into_any()
}
