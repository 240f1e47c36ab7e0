//! The figure above the feeder, with a label and a sentence on it.

use leptos::prelude::*;
use pmuplan_page::verdict::{Tone, Verdict};

use crate::components::icons::{self, icon};
use crate::components::term::term;
use crate::components::widgets::{block, button, live, steady};
use crate::state::App;

#[derive(Clone, Default, PartialEq)]
pub struct Headline {
    pub title: String,
    pub value: String,
    /// The bus that has this error, and the words for it.
    pub worst: Option<(String, String)>,
    /// The line below the figure.
    pub remark: String,
    pub verdict: Verdict,
    /// While a search runs, its bound as a share of its error.
    pub progress: Option<f64>,
    /// Nothing is said aloud while this holds.
    pub is_changing: bool,
}

pub fn headline(app: App, content: Memo<Headline>, actions: Vec<AnyView>) -> AnyView {
    let text = move |class, part: fn(&Headline) -> &str| {
        let text = steady(move || part(&content.read()).to_owned());
        view! { <p class=class>{text}</p> }.into_any()
    };
    let look = steady(move || match content.read().verdict.tone {
        Tone::Proven => ("verdict proven", icons::CHECK),
        Tone::Working => ("verdict working", icons::SPINNER),
        Tone::Caution => ("verdict caution", icons::CAUTION),
        Tone::Own => ("verdict own", icons::PENCIL),
        Tone::Step => ("verdict", icons::NEXT),
    });
    let spoken = Memo::new(move |last: Option<&String>| {
        let Headline { title, value, worst, verdict, is_changing, .. } = content.get();
        if is_changing {
            return last.cloned().unwrap_or_default();
        }
        let place = worst.map(|worst| format!(", at {}", worst.1)).unwrap_or_default();
        format!("{title} {value}{place}. {}. {}", verdict.label, verdict.sentence)
    });
    let worst = steady(move || content.get().worst);
    let worst = live(move || {
        let (bus, words) = worst.get()?;
        Some(button(format!("at {words}"), move || app.show_bus(&bus)).class("inline worst").view())
    });
    let progress = live(move || {
        let share = content.read().progress?;
        Some(view! { <progress aria-label="The bound, as a share of the error" value=share></progress> }.into_any())
    });
    let title = view! { <span class="title">{move || content.get().title}</span> }.into_any();
    let badge = view! { <span class="badge">{move || icon(look.get().1)} {move || content.read().verdict.label}</span> };
    let figure = vec![
        term(app, title, of_figure, "page#the-error"),
        block(
            "reading",
            vec![text("value", |own| if own.value.is_empty() { "–" } else { &own.value }), worst],
        ),
        text("help", |own| &own.remark),
    ];
    let label =
        block("row", vec![term(app, badge.into_any(), of_label, "page#placing-units"), progress]);
    view! {
        <div class="score">
            {block("figure", figure)}
            <div class=move || look.get().0>{label} {text("sentence", |own| &own.verdict.sentence)}</div>
            {block("actions", actions)}
            <p class="unseen" role="status">{spoken}</p>
        </div>
    }
    .into_any()
}

fn of_figure(app: App) -> Vec<String> {
    if app.answers.replay.shown.get().is_some() {
        let bounds =
            "No placement gets below the first figure, and the best so far has the second.";
        return vec![bounds.into(), app.measure().meaning()];
    }
    if app.rules().is_some() {
        let seen = "A bus is seen if its voltage can be computed from the readings, with no guess of any load.";
        return vec![seen.into()];
    }
    let shown = app.answers.drawn();
    let beside =
        shown.and_then(|shown| shown.measure.beside_worst_bus(shown.worst_error, shown.largest));
    [app.measure().meaning()].into_iter().chain(beside).collect()
}

fn of_label(_: App) -> Vec<String> {
    vec![
        "A search keeps its best placement, and a bound that no placement can get below. Where the \
         two meet, that is a proof: under these assumptions, nothing is better. Only a green label \
         says so."
            .into(),
    ]
}
