//! The bar along the top.

use leptos::prelude::*;
use pmuplan_page::drawing::numbers::count;

use super::SCREENS;
use super::icons::{self, icon};
use super::widgets::button;
use crate::state::{App, Dialog};

pub fn header(app: App) -> AnyView {
    let App { store, theme, .. } = app;
    let name = move || match app.answers.grid.get() {
        Some(grid) if !app.opening.busy.get() => grid.title().to_owned(),
        _ => "Opening…".into(),
    };
    let size = move || app.answers.grid.get().map(|grid| count(grid.buses().len(), "bus", "buses"));
    let screens = SCREENS.iter().map(|&(screen, label, _)| {
        view! {
            <button
                type="button"
                class="quiet"
                aria-current=move || (store.view.read().screen == screen).then_some("page")
                on:click=move |_| store.edit(|scenario| scenario.view.screen = screen)
            >
                {label}
            </button>
        }
    });
    let theme_label =
        Signal::derive(move || format!("{} theme", if theme.is_dark() { "Light" } else { "Dark" }));
    view! {
        <header>
            <h1><img src="icon.svg" alt="" width="26" height="26" /><span>"pmuplan"</span></h1>
            <button type="button" class="feeder" aria-haspopup="dialog" on:click=move |_| app.dialog.set(Some(Dialog::Open))>
                {icon(icons::FOLDER)}
                <span class="name">{name}</span>
                <span class="size">{size}</span>
                <span class="verb">"Open…"</span>
            </button>
            {(SCREENS.len() > 1).then(|| view! { <nav aria-label="Views">{screens.collect_view()}</nav> })}
            <p class="tagline">"Where to put micro-PMUs, with a proof"</p>
            <div class="actions">
                {button("Undo", move || store.undo()).icon_only(icons::UNDO).enabled(move || store.can_undo()).view()}
                {button("Redo", move || store.redo()).icon_only(icons::REDO).enabled(move || store.can_redo()).view()}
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
