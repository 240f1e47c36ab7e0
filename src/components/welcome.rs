//! What a first visit says in place of the controls.

use leptos::prelude::*;
use pmuplan_engine::scenario::Tab;

use super::manual;
use super::widgets::{block, help, paragraph, tile};
use crate::browser::focus;
use crate::state::{App, Dialog};

const PURPOSE: &str = "A phasor measurement unit (PMU) is a meter that reads voltages and currents with \
    their phase angles, and pmuplan finds where a few of them tell you most about a power grid.";
const PICTURE: &str = "The picture is a feeder: the lines from a substation, which meet at numbered \
    buses. The diamonds are the best sites for four units. Nothing leaves your browser.";

pub(super) fn welcome(app: App) -> AnyView {
    let start = move |tab, first| {
        app.welcome.set(false);
        app.store.look(|view| view.tab = tab);
        focus(first);
    };
    let ways = vec![
        tile(
            "Try it",
            "Move the units, or ask for more",
            Box::new(move || start(Tab::Plan, ".canvas")),
        ),
        tile(
            "Open my feeder",
            "OpenDSS, MATPOWER, pandapower or a spreadsheet",
            Box::new(move || app.dialog.set(Some(Dialog::Open))),
        ),
        tile("Learn", "Six short lessons", Box::new(move || start(Tab::Learn, "#tab-panel"))),
    ];
    let content = vec![
        paragraph("purpose", PURPOSE),
        block("ways", ways),
        block("aside", vec![help(PICTURE), manual::link(app, "Read the manual", "page")]),
    ];
    view! {
        <section class="welcome" aria-label="Welcome">
            <h2>"The best sites for your meters, with a proof"</h2>
            {content}
        </section>
    }
    .into_any()
}
