//! The user interface. Each function here builds one part of it from the [`App`].

mod charts;
mod chip;
mod dialogs;
mod experiments;
pub mod fields;
mod header;
pub mod icons;
mod inputs;
mod lessons;
mod notices;
pub mod panel;
mod readings;
pub mod stage;
pub mod widgets;

use leptos::prelude::*;
use pmuplan_engine::scenario::Screen;

use crate::state::App;
use widgets::steady;

/// What can fill the window, with its name in the header and the function that builds it.
const SCREENS: &[(Screen, &str, Part)] = &[
    (Screen::Planner, "Planner", planner),
    (Screen::Experiments, "Experiments", experiments::screen),
];

pub type Part = fn(App) -> AnyView;

pub fn page() -> AnyView {
    let app = App::start();
    inputs::listen_for_shortcuts(app);
    let busy =
        steady(move || app.answers.busy() || app.opening.busy.get() || app.pending.get() > 0);
    let screen = Memo::new(move |_| app.store.view.read().screen);
    let content = move || {
        let chosen = screen.get();
        SCREENS.iter().find(|entry| entry.0 == chosen).map(|entry| untrack(|| entry.2(app)))
    };
    Effect::new(move || {
        if let Some(grid) = app.answers.grid.get() {
            document().set_title(&format!("{} · pmuplan", grid.title()));
        }
    });
    view! {
        <div class="app">
            {header::header(app)}
            <main data-busy=move || busy.get().to_string()>
                {notices::notices(app)}
                {content}
            </main>
            {inputs::drop_target(app)}
        </div>
        {dialogs::dialogs(app)}
    }
    .into_any()
}

fn planner(app: App) -> AnyView {
    view! { <div class="planner">{stage::stage(app)} {panel::panel(app)}</div> }.into_any()
}
