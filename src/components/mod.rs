//! The user interface. Each function here builds one part of it from the [`App`].

mod benders;
mod charts;
mod chip;
mod classroom;
mod copy;
mod dialogs;
mod experiments;
pub mod fields;
mod header;
pub mod icons;
mod inputs;
mod lessons;
mod manual;
mod notices;
pub mod panel;
mod readings;
pub mod stage;
mod term;
mod welcome;
pub mod widgets;

use leptos::prelude::*;
use pmuplan_engine::scenario::{Activity, Screen, Tab};

use crate::state::App;
use widgets::{block, live, steady};

/// What fills the window.
#[derive(Clone, Copy, PartialEq)]
enum Shown {
    Planner,
    Benders,
    Experiments,
    Marking,
    /// In place of any screen that would give a challenge's optimum away.
    Withheld,
}

impl Shown {
    fn of(app: App) -> Self {
        let view = app.store.view.get();
        match (app.store.scenario().classroom.activity, view.screen) {
            (None, Screen::Planner) => Self::Planner,
            _ if view.challenge => Self::Withheld,
            (None, Screen::Experiments) => Self::Experiments,
            (Some(Activity::Marking), _) => Self::Marking,
            (Some(_), _) => Self::Benders,
        }
    }

    fn part(self) -> Part {
        match self {
            Self::Planner => planner,
            Self::Benders => |app| block("planner", vec![stage::stage(app), benders::panel(app)]),
            Self::Experiments => experiments::screen,
            Self::Marking => classroom::marking,
            Self::Withheld => classroom::withheld,
        }
    }
}

pub type Part = fn(App) -> AnyView;

pub fn page() -> AnyView {
    let app = App::start();
    inputs::listen_for_shortcuts(app);
    let busy =
        steady(move || app.answers.busy() || app.opening.busy.get() || app.pending.get() > 0);
    let shown = steady(move || Shown::of(app));
    let content = live(move || {
        let part = shown.get().part();
        Some(untrack(|| part(app)))
    });
    // A phone then divides the window between the feeder and the text about it.
    let is_teaching = steady(move || match shown.get() {
        Shown::Planner => {
            app.store.view.with(|view| view.lesson.is_some() && view.tab == Tab::Learn)
        }
        _ => false,
    });
    Effect::new(move || {
        if let Some(grid) = app.answers.grid.get() {
            document().set_title(&format!("{} · pmuplan", grid.title()));
        }
    });
    view! {
        <div class="app" class:welcoming=app.welcome class:teaching=is_teaching>
            {header::header(app, shown)}
            <main data-busy=move || busy.get().to_string()>
                {notices::notices(app)}
                {content}
            </main>
            {inputs::drop_target(app)}
        </div>
        {dialogs::dialogs(app)}
        {manual::manual(app)}
    }
    .into_any()
}

fn planner(app: App) -> AnyView {
    let is_new = steady(move || app.welcome.get());
    let side = live(move || {
        let part = if is_new.get() { welcome::welcome } else { panel::panel };
        Some(untrack(|| part(app)))
    });
    block("planner", vec![stage::stage(app), side])
}
