//! The feeder, with the score above it and the legend below.

mod asking;
pub mod bus_card;
mod canvas;
mod changes;
mod editor;
mod find;
mod gestures;
pub mod headline;
mod motion;
pub mod paint;
mod scene;
pub mod score;
mod states;

use std::sync::Arc;

use leptos::prelude::*;
use pmuplan_engine::scenario::Preset;
use pmuplan_page::drawing::camera::Camera;
use pmuplan_page::drawing::layout::has_coordinates;
use pmuplan_page::drawing::marks::Mark;
use pmuplan_page::drawing::numbers::units;
use pmuplan_page::drawing::paint::Paint;
use pmuplan_page::protocol::Appraisal;

use super::benders;
use super::icons::{self, icon};
use super::term::term;
use super::widgets::{block, button, choice, live, ornament, paragraph, radio_group, steady, when};
use crate::browser::size_of;
use crate::state::{App, Tool};
use scene::Scene;

/// All of these have their names in view, so a phone needs no field to find one.
const FEW_BUSES: usize = 40;
const PAPERS_TOOLS: &[(Tool, &str)] = &[
    (Tool::Unit, "New unit"),
    (Tool::Installed, "Installed"),
    (Tool::Scada, "SCADA"),
    (Tool::ZeroInjection, "No load"),
    (Tool::Forbid, "Forbid"),
    (Tool::Edit, "Edit"),
    (Tool::Inspect, "Inspect"),
];
const PLANNERS_TOOLS: &[(Tool, &str)] = &[
    (Tool::Unit, "New unit"),
    (Tool::Meter, "Existing meter"),
    (Tool::ZeroInjection, "No load"),
    (Tool::Forbid, "Forbid"),
    (Tool::Edit, "Edit"),
    (Tool::Inspect, "Inspect"),
];

pub fn stage(app: App) -> AnyView {
    let App { store, answers, .. } = app;
    let element = NodeRef::new();
    let size = size_of(element);
    // In steps, so that the schematic keeps its shape while the window changes a little.
    let aspect = Memo::new(move |_| {
        let [width, height] = size.get()?;
        Some(1.3_f64.powf((width / height).log(1.3).round()))
    });
    let schematic = Memo::new(move |_| store.view.read().schematic);
    let folded = steady(move || paint::is_folded(app));
    let layout = Memo::new(move |_| {
        Some(Arc::new(answers.grid.get()?.layout(schematic.get(), folded.get(), aspect.get()?)))
    });
    let camera = RwSignal::new(Camera::default());
    Effect::new(move || {
        store.feeder.track();
        schematic.track();
        camera.set(Camera::default());
    });

    let paint = Memo::new(move |_| paint::current(app).map(Arc::new));
    let scene = Scene {
        layout,
        camera,
        size,
        paint,
        appraisal: Signal::derive(move || answers.drawn()),
        editable: true,
    };
    let comparing = move || store.view.read().compare.is_some();
    let kept = when(comparing, move || {
        let element = NodeRef::new();
        let appraisal = Signal::derive(move || answers.compared.latest());
        let paint = Memo::new(move |_| paint::kept(app, &*appraisal.get()?).map(Arc::new));
        let scene = Scene { size: size_of(element), paint, appraisal, editable: false, ..scene };
        block("pane", vec![caption("A, kept", appraisal), canvas::canvas(app, scene, element)])
    });
    let main_caption = when(comparing, move || caption("B, current", scene.appraisal));
    let shows_rounds = steady(move || answers.replay.shown.get().is_some());
    let top = move || match shows_rounds.get() {
        true => {
            untrack(|| vec![benders::story(app), block("toolbar", vec![benders::controls(app)])])
        }
        false => untrack(|| {
            let tools = vec![
                tools(app),
                fold_switch(app, scene, folded),
                find::find(app),
                states::states(app),
            ];
            vec![score::score(app), asking::asking(app), block("toolbar", tools), tool_hint(app)]
        }),
    };
    let is_small =
        steady(move || answers.grid.get().is_none_or(|grid| grid.buses().len() <= FEW_BUSES));

    view! {
        <section class="stage" class:small-feeder=is_small class:rounds=shows_rounds aria-label="Feeder">
            {live(move || Some(top().into_any()))}
            <div class="panes" class:two=comparing>
                {kept}
                <div class="pane">{main_caption} {canvas::canvas(app, scene, element)}</div>
            </div>
            {editor::editor(app, scene)}
            {changes::changes(app, scene)}
            <div class="foot">{legend(app, paint)} {view_controls(app, scene)}</div>
        </section>
    }
    .into_any()
}

fn caption(name: &'static str, appraisal: Signal<Option<Arc<Appraisal>>>) -> AnyView {
    live(move || {
        let figures = appraisal.get().map(|shown| {
            format!(
                "{} with {}",
                shown.measure.show(shown.worst_error),
                units(shown.placement.len())
            )
        });
        Some(paragraph("caption", format!("{name}: {}", figures.unwrap_or_default())))
    })
}

fn mark_icon(app: App, mark: Mark) -> AnyView {
    ornament(Signal::derive(move || mark.icon(app.theme.palette())))
}

/// A challenge is about units alone, so it has no other tools.
fn tools(app: App) -> AnyView {
    let group = move |tools: &'static [(Tool, &'static str)]| {
        let options = tools.iter().map(|&(tool, name)| {
            let plain = if tool == Tool::Edit { icons::PENCIL } else { icons::INFO };
            let symbol = tool.mark().map_or_else(|| icon(plain), |mark| mark_icon(app, mark));
            view! { {symbol} <span>{name}</span> }.into_any()
        });
        let chosen =
            Signal::derive(move || tools.iter().position(|entry| entry.0 == app.tool.get()));
        let choose = Callback::new(move |index: usize| app.tool.set(tools[index].0));
        let group = radio_group("What a click on a bus sets", options.collect(), chosen, choose);
        let lead = live(move || {
            Some(paragraph(
                "lead",
                if app.tool.get() == Tool::Edit { "Bus or line:" } else { "Click a bus:" },
            ))
        });
        block("tools", vec![lead, group])
    };
    let challenge = Memo::new(move |_| app.store.view.read().challenge);
    Effect::new(move || _ = challenge.get().then(|| app.tool.set(Tool::Unit)));
    let tools =
        steady(move || if app.preset() == Preset::Paper { PAPERS_TOOLS } else { PLANNERS_TOOLS });
    Effect::new(move || {
        if !tools.get().iter().any(|entry| entry.0 == app.tool.get_untracked()) {
            app.tool.set(Tool::Unit);
        }
    });
    live(move || {
        Some(tools.get()).filter(|_| !challenge.get()).map(|tools| untrack(|| group(tools)))
    })
}

fn tool_hint(app: App) -> AnyView {
    live(move || {
        let hint = match app.tool.get() {
            Tool::Installed => "A micro-PMU that is there already, and costs nothing.",
            Tool::Scada => "A SCADA meter is the usual kind: it reads magnitudes, but no angles.",
            Tool::Meter => "A meter of any kind that is there already.",
            Tool::ZeroInjection => "Removes a bus's load, so that its current is known to be zero.",
            Tool::Forbid => "A site that cannot take a unit.",
            Tool::Edit => "Opens or closes a line, or changes a load.",
            Tool::Unit | Tool::Inspect => return None,
        };
        Some(paragraph("help hint", hint))
    })
}

fn legend(app: App, paint: Memo<Option<Arc<Paint>>>) -> AnyView {
    let legend = Memo::new(move |_| paint.get().map(|paint| paint.legend.clone()));
    let marks = Memo::new(move |_| {
        paint.get().map_or_else(Vec::new, |paint| paint.marks_in_use().collect())
    });
    let key = move || {
        let entry = |mark: Mark| view! { <li>{mark_icon(app, mark)} {mark.name()}</li> };
        marks.get().into_iter().map(entry).collect_view()
    };
    let has_both = move || paint.get().is_none_or(|paint| !paint.is_fixed);
    let quantity = when(has_both, move || {
        choice(
            "Colour by",
            &[(false, "Magnitude"), (true, "Angle")],
            move || app.store.view.read().angle,
            move |angle| app.store.look(|view| view.angle = angle),
        )
    });
    let title =
        view! { <span class="title">{move || legend.get().map(|legend| legend.title)}</span> };
    view! {
        <div class="legend">
            <div>{term(app, title.into_any(), of_colours, "page#reading-the-diagram")} {quantity}</div>
            <div class="scale" inner_html=move || legend.get().map(|legend| legend.to_svg(app.theme.palette())).unwrap_or_default()></div>
        </div>
        <ul class="key" aria-label="Symbols">{key}</ul>
    }
    .into_any()
}

fn of_colours(app: App) -> Vec<String> {
    let part = app.answers.replay.frame.get().map(|frame| frame.part);
    let text = match part {
        Some(2) => {
            "A site's weight says how well a unit there sees the subproblem's pattern. The weights \
             of any better placement add up to 100\u{a0}% or more."
        }
        _ if part == Some(1) || app.answers.pattern.latest().is_some() => {
            "These errors go together, and the units hardly notice them. Only their signs \
             relative to each other matter."
        }
        _ if app.answers.additions.latest().is_some() => {
            "The share of the headline's error that one more unit at each bus would remove."
        }
        _ => {
            "A bus is a point where lines meet. Its voltage has a magnitude and an angle, and the \
             error of each is one standard deviation of its estimate."
        }
    };
    vec![text.into()]
}

fn fold_switch(app: App, scene: Scene, folded: Memo<bool>) -> AnyView {
    let has_secondaries =
        move || app.answers.grid.get().is_some_and(|grid| grid.secondaries().next().is_some());
    when(has_secondaries, move || {
        let label = Signal::derive(move || {
            if folded.get() { "Show secondaries" } else { "Fold secondaries" }.to_owned()
        });
        let flip = move || {
            let fold = Some(!folded.get());
            app.store.look(|view| view.fold = fold);
            scene.camera.set(Camera::default());
        };
        button(label, flip).class("quiet small fold").view()
    })
}

fn view_controls(app: App, scene: Scene) -> AnyView {
    let mapped =
        move || app.answers.grid.get().is_some_and(|grid| has_coordinates(grid.overview()));
    let switch = when(mapped, move || {
        let label = Signal::derive(move || {
            if app.store.view.read().schematic { "Show the map" } else { "Show a schematic" }
                .to_owned()
        });
        button(label, move || app.store.look(|view| view.schematic ^= true))
            .icon_only(icons::MAP)
            .view()
    });
    block(
        "zoom",
        vec![
            switch,
            button("Zoom out", move || scene.zoom(1.0 / 1.5)).icon_only(icons::MINUS).view(),
            button("Zoom in", move || scene.zoom(1.5)).icon_only(icons::PLUS).view(),
            button("Show the whole feeder", move || scene.camera.set(Camera::default()))
                .icon_only(icons::FIT)
                .view(),
        ],
    )
}
