//! The operating states, each with the placement's error there. One is drawn.

use leptos::prelude::*;

use crate::components::widgets::{block, live, paragraph, radio_group, steady};
use crate::state::App;

pub(super) fn states(app: App) -> AnyView {
    let names = steady(move || {
        let states = app.answers.drawn().map(|drawn| drawn.states.clone()).unwrap_or_default();
        states.into_iter().map(|state| state.name).collect::<Vec<_>>()
    });
    let option = move |(at, name): (usize, String)| {
        let figure = live(move || {
            let drawn = app.answers.drawn()?;
            let state = drawn.states.get(at)?;
            let error = drawn.measure.show(state.worst_error);
            Some(match state.is_worst {
                true => paragraph("worst", format!("{error}, the worst")),
                false => paragraph("", error),
            })
        });
        vec![paragraph("name", name), figure].into_any()
    };
    let chosen = Signal::derive(move || {
        let shown = app.store.view.get().state.filter(|name| names.read().contains(name));
        let shown = shown.or_else(|| app.answers.drawn()?.state.clone())?;
        names.read().iter().position(|name| *name == shown)
    });
    let choose = Callback::new(move |at: usize| {
        app.store.look(|view| view.state = names.read().get(at).cloned());
    });
    live(move || {
        let options: Vec<_> = names.get().into_iter().enumerate().map(option).collect();
        let group = || untrack(|| radio_group("Operating state", options, chosen, choose));
        (!names.read().is_empty()).then(|| block("states", vec![group()]))
    })
}
