//! Buttons, choices and other small parts. They take boxed closures, so that each is compiled once.

use leptos::prelude::*;

use super::icons::icon;

/// A button, built up step by step and finished with [`Button::view`].
pub struct Button {
    label: Signal<String>,
    action: Box<dyn Fn() + Send + Sync>,
    class: &'static str,
    icon: Option<&'static str>,
    enabled: Signal<bool>,
}

pub fn button(
    label: impl Into<Signal<String>>,
    action: impl Fn() + Send + Sync + 'static,
) -> Button {
    Button {
        label: label.into(),
        action: Box::new(action),
        class: "",
        icon: None,
        enabled: true.into(),
    }
}

impl Button {
    /// `primary`, `quiet`, `small` or `chip`; see `style/controls.css`.
    pub fn class(self, class: &'static str) -> Self {
        Self { class, ..self }
    }

    pub fn icon(self, path: &'static str) -> Self {
        Self { icon: Some(path), ..self }
    }

    /// The label is left to the tooltip and to screen readers.
    pub fn icon_only(self, path: &'static str) -> Self {
        self.icon(path).class("quiet icon-only")
    }

    pub fn enabled(self, enabled: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { enabled: steady(enabled).into(), ..self }
    }

    /// A button that is not enabled can still hold the focus, so the keyboard keeps its place.
    pub fn view(self) -> AnyView {
        let Self { label, action, class, enabled, .. } = self;
        view! {
            <button
                type="button"
                class=class
                title=move || class.contains("icon-only").then(|| label.get())
                aria-disabled=move || (!enabled.get()).then_some("true")
                on:click=move |_| if enabled.get() { action() }
            >
                {self.icon.map(icon)}
                <span>{label}</span>
            </button>
        }
        .into_any()
    }
}

/// A row of options of which one is chosen.
pub fn choice<T: Copy + PartialEq + Send + Sync + 'static>(
    label: &'static str,
    options: &'static [(T, &'static str)],
    chosen: impl Fn() -> T + Send + Sync + 'static,
    choose: impl Fn(T) + Send + Sync + 'static,
) -> AnyView {
    radio_group(
        label,
        options.iter().map(|option| option.1.into_any()).collect(),
        Signal::derive(move || options.iter().position(|option| option.0 == chosen())),
        Callback::new(move |index: usize| choose(options[index].0)),
    )
}

pub fn radio_group(
    label: &'static str,
    options: Vec<AnyView>,
    chosen: Signal<Option<usize>>,
    choose: Callback<usize>,
) -> AnyView {
    let chosen = steady(move || chosen.get());
    let options = options.into_iter().enumerate().map(|(index, content)| {
        view! {
            <label>
                <input
                    type="radio"
                    name=label
                    prop:checked=move || chosen.get() == Some(index)
                    on:change=move |_| choose.run(index)
                />
                {content}
            </label>
        }
    });
    view! { <div class="choice" role="radiogroup" aria-label=label>{options.collect_view()}</div> }
        .into_any()
}

/// Draws `part` afresh whenever a signal that it reads changes.
///
/// An effect of Leptos 0.8 that reads a memo, and then one from which that memo is derived, can
/// miss a change of the second. A memo cannot, so `part` runs in one. For the same reason, a
/// closure in a view that reads more than one memo goes through [`steady`].
pub fn live(part: impl Fn() -> Option<AnyView> + Send + Sync + 'static) -> AnyView {
    live_boxed(Box::new(part))
}

fn live_boxed(part: Box<dyn Fn() -> Option<AnyView> + Send + Sync>) -> AnyView {
    let drawn = StoredValue::new_local(None);
    let draw = Memo::new_with_compare(move |_| drawn.set_value(part()), |_, _| true);
    (move || draw.with(|()| drawn.write_value().take())).into_any()
}

/// A value for a view that never misses a change; see [`live`].
pub fn steady<T: PartialEq + Send + Sync + 'static>(
    value: impl Fn() -> T + Send + Sync + 'static,
) -> Memo<T> {
    memo_of(Box::new(value))
}

/// Draws `part` while `shown` holds, and only once for each such spell.
pub fn when(
    shown: impl Fn() -> bool + Send + Sync + 'static,
    part: impl Fn() -> AnyView + Send + Sync + 'static,
) -> AnyView {
    let shown = steady(shown);
    live(move || shown.get().then(|| untrack(&part)))
}

fn memo_of<T: PartialEq + Send + Sync + 'static>(
    value: Box<dyn Fn() -> T + Send + Sync>,
) -> Memo<T> {
    Memo::new(move |_| value())
}

pub fn section(title: &'static str, content: Vec<AnyView>) -> AnyView {
    view! { <section class="group"><h2>{title}</h2>{content}</section> }.into_any()
}

/// A block of the class `class`.
pub fn block(class: &'static str, content: Vec<AnyView>) -> AnyView {
    view! { <div class=class>{content}</div> }.into_any()
}

/// A paragraph of the class `class`.
pub fn paragraph(class: &'static str, text: impl Into<String>) -> AnyView {
    text_block(class, text.into())
}

fn text_block(class: &'static str, text: String) -> AnyView {
    view! { <p class=class>{text}</p> }.into_any()
}

pub fn help(text: impl Into<String>) -> AnyView {
    paragraph("help", text)
}

/// The first cell of each row names it.
pub fn table(caption: &'static str, headings: &[&'static str], rows: Vec<Vec<AnyView>>) -> AnyView {
    let headings =
        headings.iter().map(|&heading| view! { <th scope="col">{heading}</th> }).collect_view();
    let rows = rows.into_iter().map(|cells| {
        let mut cells = cells.into_iter();
        let name = cells.next();
        view! { <tr><th scope="row">{name}</th>{cells.map(|cell| view! { <td>{cell}</td> }).collect_view()}</tr> }
    });
    view! {
        <table>
            <caption class="unseen">{caption}</caption>
            <thead><tr>{headings}</tr></thead>
            <tbody>{rows.collect_view()}</tbody>
        </table>
    }
    .into_any()
}

/// Terms, each with its value.
pub fn facts(facts: Vec<(&'static str, String)>) -> AnyView {
    facts_of(facts.into_iter().map(|(term, value)| (term.into(), value)).collect())
}

pub fn facts_of(facts: Vec<(String, String)>) -> AnyView {
    let pairs =
        facts.into_iter().map(|(term, value)| view! { <div><dt>{term}</dt><dd>{value}</dd></div> });
    view! { <dl class="facts">{pairs.collect_view()}</dl> }.into_any()
}

/// A figure over a bar that fills `share` of its cell.
pub fn bar(text: String, share: f64) -> AnyView {
    let style = format!("--share: {:.3}", share.clamp(0.0, 1.0));
    view! { <span class="bar" style=style>{text}</span> }.into_any()
}

/// SVG from `drawing`, which only repeats what the text beside it says.
pub fn ornament(svg: Signal<String>) -> AnyView {
    view! { <span class="ornament" aria-hidden="true" inner_html=svg></span> }.into_any()
}

/// A large button with a line of explanation.
pub fn tile(
    title: &'static str,
    about: &'static str,
    action: Box<dyn Fn() + Send + Sync>,
) -> AnyView {
    view! {
        <button type="button" class="tile" on:click=move |_| action()>
            <strong>{title}</strong>
            <span>{about}</span>
        </button>
    }
    .into_any()
}
