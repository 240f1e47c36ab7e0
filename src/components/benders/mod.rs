//! Benders decomposition, round by round.

mod charts;
mod player;

use leptos::prelude::*;
use pmuplan_engine::scenario::{Activity, Screen};

use super::manual;
use super::panel::unit_slider;
use super::widgets::{choice, help, live, paragraph, section};
use crate::state::App;
pub(super) use charts::{bounds, race, race_result};
pub(super) use player::{controls, story};

const ABOUT: &str = "The paper's method. A master proposes sites, and a subproblem finds what they \
    miss. That gives a cut, a rule that every better placement must meet. When no placement meets \
    all the cuts, the best so far is optimal.";
const KINDS: &[(usize, &str)] = &[(0, "Classic cuts"), (1, "Lazy cuts")];

pub(super) fn panel(app: App) -> AnyView {
    let choose = move |run: usize| {
        app.go_to(Screen::Planner, Some([Activity::ClassicCuts, Activity::LazyCuts][run]));
    };
    let kinds =
        choice("Kind of cuts", KINDS, move || app.answers.replay.shown.get().unwrap_or(0), choose);
    let difference = help(
        "Classic cuts solve the master afresh in each round. Lazy cuts join one search tree as it \
         goes, and here start from a good placement.",
    );
    let result = live(move || Some(paragraph("race-result", race_result(app)?)));
    let more = manual::link(app, "More in the manual", "page#benders-in-view");
    let content = vec![
        section(
            "Benders decomposition",
            vec![paragraph("", ABOUT), kinds, unit_slider(app), bounds(app)],
        ),
        section("The race", vec![difference, result, race(app), more]),
    ];
    view! { <section class="panel side" aria-label="Benders decomposition" tabindex="0">{content}</section> }.into_any()
}
