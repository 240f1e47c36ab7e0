//! Labelled inputs. What is typed takes effect on Enter or on leaving, and only if it is valid.

use std::ops::RangeInclusive;

use leptos::prelude::*;
use pmuplan_engine::scenario::Scenario;
use pmuplan_page::drawing::numbers::short;

use crate::state::{App, Change, Grid};

/// Takes what was typed, or says what is wrong with it.
pub type Accept = Callback<String, Result<(), String>>;

/// Turns what was typed into a change, or says what is wrong with it.
type Parse = Box<dyn Fn(&Grid, &str) -> Result<Change, String>>;

/// The words around an input.
#[derive(Clone, Copy, Default)]
pub struct Field {
    pub label: &'static str,
    pub unit: &'static str,
    pub help: &'static str,
    /// What an empty list stands for.
    pub empty: &'static str,
}

pub fn field(label: &'static str, unit: &'static str, help: &'static str) -> Field {
    Field { label, unit, help, empty: "None" }
}

/// A number as typed, with a point or a comma for its decimal mark.
pub fn parse_number(text: &str, range: &RangeInclusive<f64>) -> Result<f64, String> {
    let text = text.trim().trim_end_matches('%').trim();
    if text.split_once(',').is_some_and(|(whole, rest)| rest.len() == 3 && whole != "0") {
        return Err("Leave out the thousands separator, or use a point for decimals.".into());
    }
    let number = text.replace(',', ".").parse().ok().filter(|number| range.contains(number));
    number.ok_or_else(|| {
        format!("Enter a number from {} to {}.", short(*range.start()), short(*range.end()))
    })
}

/// A number as [`parse_number`] reads it. Fifteen digits keep any price that was typed, and hide
/// the rounding of a share that is shown in percent.
pub fn plain(number: f64) -> String {
    format!("{number:.14e}").parse().unwrap_or(number).to_string()
}

impl Field {
    pub fn number(
        self,
        range: RangeInclusive<f64>,
        value: impl Fn() -> f64 + Send + Sync + 'static,
        set: impl Fn(f64) + Send + Sync + 'static,
    ) -> AnyView {
        let accept = Callback::new(move |text: String| parse_number(&text, &range).map(&set));
        self.text("number", Signal::derive(move || plain(value())), accept)
    }

    /// `kind` is `number` for a short input beside its label, `number wordy` for one that takes
    /// letters too, or `list` for a long one below its label.
    pub fn text(self, kind: &'static str, value: Signal<String>, accept: Accept) -> AnyView {
        let problem = RwSignal::new(None);
        self.input(kind, value, problem, Box::new(move |text| problem.set(accept.run(text).err())))
    }

    /// A list that the engine must accept as well. What it refuses stays there, to be mended.
    pub fn checked(
        self,
        app: App,
        value: fn(App, &Scenario) -> String,
        parse: fn(&Grid, &str) -> Result<Change, String>,
    ) -> AnyView {
        let value = Signal::derive(move || value(app, &app.store.scenario()));
        self.proposing(app, "list", value, Box::new(parse))
    }

    /// The same for an input of any `kind`.
    pub fn proposing(
        self,
        app: App,
        kind: &'static str,
        value: Signal<String>,
        parse: Parse,
    ) -> AnyView {
        let problem = RwSignal::new(None);
        let enter = move |text: String| match app.answers.grid.get().map(|grid| parse(&grid, &text))
        {
            Some(Ok(change)) => {
                app.propose(change, Box::new(move |refusal| _ = problem.try_set(refusal)))
            }
            refusal => problem.set(refusal.and_then(Result::err)),
        };
        self.input(kind, value, problem, Box::new(enter))
    }

    pub fn when_empty(self, empty: &'static str) -> Self {
        Self { empty, ..self }
    }

    fn input(
        self,
        kind: &'static str,
        value: Signal<String>,
        problem: RwSignal<Option<String>>,
        enter: Box<dyn Fn(String)>,
    ) -> AnyView {
        let value = Memo::new(move |_| value.get());
        Effect::new(move || {
            value.track();
            problem.set(None);
        });
        let note = self.note_id();
        view! {
            <div class=format!("field {kind}")>
                <label>
                    <span>{self.label}</span>
                    <span class="input" style=format!("--letters: {}", self.unit.chars().count().clamp(1, 3))>
                        <input
                            type="text"
                            inputmode=(kind == "number").then_some("decimal")
                            placeholder=(kind == "list").then_some(self.empty)
                            autocomplete="off"
                            spellcheck="false"
                            aria-describedby=note.clone()
                            aria-invalid=move || problem.read().is_some().then_some("true")
                            prop:value=value
                            on:change=move |event| enter(event_target_value(&event))
                        />
                        <span class="unit">{self.unit}</span>
                    </span>
                </label>
                <div id=note>
                    <p class="problem" role="alert">{problem}</p>
                    <p class="help">{self.help}</p>
                </div>
            </div>
        }
        .into_any()
    }

    pub fn switch(self, on: Signal<bool>, set: Callback<bool>) -> AnyView {
        let note = self.note_id();
        view! {
            <div class="field">
                <label>
                    <span>{self.label}</span>
                    <input
                        type="checkbox"
                        role="switch"
                        aria-describedby=note.clone()
                        prop:checked=on
                        on:change=move |event| set.run(event_target_checked(&event))
                    />
                </label>
                <p class="help" id=note>{self.help}</p>
            </div>
        }
        .into_any()
    }

    pub fn select<T: Copy + PartialEq + Send + Sync + 'static>(
        self,
        options: &'static [(T, &'static str)],
        chosen: impl Fn() -> T + Send + Sync + 'static,
        choose: impl Fn(T) + Send + Sync + 'static,
    ) -> AnyView {
        self.menu(
            options.iter().map(|option| option.1.into()).collect(),
            Signal::derive(move || options.iter().position(|option| option.0 == chosen())),
            Callback::new(move |index: usize| choose(options[index].0)),
        )
    }

    /// It goes back to `chosen` whenever that is worked out again, as after a refusal.
    pub fn menu(
        self,
        options: Vec<String>,
        chosen: Signal<Option<usize>>,
        choose: Callback<usize>,
    ) -> AnyView {
        let chosen = Memo::new_with_compare(move |_| chosen.get(), |_, _| true);
        let note = self.note_id();
        let options = options.into_iter().enumerate().map(|(index, name)| {
            view! { <option value=index.to_string() prop:selected=move || chosen.get() == Some(index)>{name}</option> }
        });
        view! {
            <div class="field">
                <label>
                    <span>{self.label}</span>
                    <select
                        aria-describedby=note.clone()
                        on:change=move |event| _ = event_target_value(&event).parse().map(|index| choose.run(index))
                    >
                        {options.collect_view()}
                    </select>
                </label>
                <p class="help" id=note>{self.help}</p>
            </div>
        }
        .into_any()
    }

    fn note_id(self) -> String {
        format!("about-{}", self.label.replace(' ', "-"))
    }
}
