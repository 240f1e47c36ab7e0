//! What stands above the feeder while it shows a round.

use leptos::prelude::*;
use pmuplan_engine::scenario::Goal;
use pmuplan_page::drawing::numbers::count;
use pmuplan_page::verdict::{Standing, Tone, Verdict};

use crate::components::icons::{self, icon};
use crate::components::stage::headline::{self, Headline};
use crate::components::widgets::{block, button, live, radio_group, steady, when};
use crate::state::{App, Frame, Tool};

const PARTS: [&str; 3] = ["Master", "Subproblem", "Cut"];

pub fn story(app: App) -> AnyView {
    let replay = app.answers.replay;
    // The units are the master's, so a click may only show a bus.
    Effect::new(move || _ = (app.tool.get() != Tool::Inspect).then(|| app.tool.set(Tool::Inspect)));
    on_cleanup(move || app.tool.set(Tool::Unit));
    let content = steady(move || {
        let mut headline =
            Headline { title: "The optimum's error lies in".into(), ..Headline::default() };
        headline.is_changing = replay.playing.get();
        let Some(Frame { round, part, .. }) = replay.frame.get() else {
            (headline.verdict.tone, headline.verdict.label) = Standing::Searching.badge();
            if !replay.is_running() {
                let sentence = match app.store.question.read().goal {
                    Goal::Units(_) | Goal::Budget(_) => "No round was finished.",
                    _ => {
                        "Choose a number of units. A target or observability takes more than one such search."
                    }
                };
                headline.verdict =
                    Verdict { tone: Tone::Caution, label: "No rounds", sentence: sentence.into() };
            }
            return headline;
        };
        let [floor, error] = round.bounds.map(|error| app.measure().show(error));
        headline.value = format!("{} – {error}", floor.trim_end_matches(['\u{a0}', '%']));
        let (tone, label) = match round.standing {
            Standing::Searching => (Tone::Step, PARTS[part]),
            Standing::Proven if app.store.search.read().gap > 0.01 => {
                (Tone::Proven, "Proven within the gap")
            }
            ended => ended.badge(),
        };
        let stage =
            if tone == Tone::Step { format!("Round {}", round.number) } else { "The end".into() };
        headline.remark = format!("{stage}, {}", count(round.cuts, "cut", "cuts"));
        headline.verdict = Verdict { tone, label, sentence: round.story[part].clone() };
        headline
    });
    let stop = move || replay.runs.iter().filter(|run| run.running()).for_each(|run| run.stop());
    let stop = when(move || replay.is_running(), move || button("Stop", stop).view());
    headline::headline(app, content, vec![stop])
}

pub fn controls(app: App) -> AnyView {
    let replay = app.answers.replay;
    let at = steady(move || replay.frame.get().map_or((0, 0), |frame| (frame.index, frame.part)));
    let last = steady(move || replay.rounds().len().saturating_sub(1));
    let is_round = move || replay.frame.get().is_some_and(|frame| frame.round.story.len() > 1);
    let parts = radio_group(
        "Part of the round",
        PARTS.map(IntoAny::into_any).into(),
        Signal::derive(move || is_round().then(|| at.get().1)),
        Callback::new(move |part| {
            replay.go_to(at.get().0.saturating_sub(usize::from(!is_round())), part)
        }),
    );
    let symbol =
        live(move || Some(icon(if replay.playing.get() { icons::PAUSE } else { icons::PLAY })));
    let play = view! {
        <button type="button" class="primary play" on:click=move |_| replay.play_or_pause()>
            {symbol} {move || if replay.playing.get() { "Pause" } else { "Play" }}
        </button>
    };
    let thumb = steady(move || (at.get().0, last.get()));
    let slider = view! {
        <input
            type="range"
            aria-label="Round"
            min="0"
            prop:max=move || thumb.get().1.to_string()
            prop:value=move || thumb.get().0.to_string()
            style=move || format!("--share: {:.3}", thumb.get().0 as f64 / thumb.get().1.max(1) as f64)
            on:input=move |event| _ = event_target_value(&event).parse().map(|index| replay.go_to(index, at.get().1))
        />
    };
    block(
        "player",
        vec![
            play.into_any(),
            button("Step back", move || replay.step_back())
                .icon_only(icons::PREVIOUS)
                .enabled(move || at.get() != (0, 0))
                .view(),
            button("Step", move || replay.step())
                .icon_only(icons::NEXT)
                .enabled(move || !replay.is_at_end())
                .view(),
            parts,
            slider.into_any(),
        ],
    )
}
