//! Defines a device, or changes the figures and the price of one.

use leptos::prelude::*;
use pmuplan_engine::scenario::{Conditions, Device, Reads, Scenario};

use crate::browser::focus;
use crate::components::fields::{field, parse_number, plain};
use crate::components::widgets::{block, button, help, when};
use crate::state::{App, Change};

const READS: &[(Reads, &str)] = &[
    (Reads::Phasor, "Phasors"),
    (Reads::Power, "Voltage, P and Q"),
    (Reads::Magnitude, "Magnitudes"),
];
const INVALID_FIELD: &str = "dialog [aria-invalid]";

/// `position` is that in the catalogue of the device to start from.
pub(super) fn device(app: App, position: Option<usize>) -> AnyView {
    let conditions = app.store.conditions.get();
    let original = position.and_then(|position| conditions.catalogue().get(position).cloned());
    let draft = RwSignal::new(original.clone().unwrap_or_else(|| {
        let mut typical = Conditions::default().device("pmu-0.5").unwrap_or_default();
        typical.name.clear();
        typical
    }));
    let is_on_offer = |device: &Device| {
        conditions.devices.iter().any(|name| name.eq_ignore_ascii_case(&device.name))
    };
    let is_offered = RwSignal::new(original.as_ref().is_none_or(is_on_offer));
    let problem = RwSignal::new(None::<String>);
    let propose = move |change: Change| {
        let done = move |refusal: Option<String>| match refusal {
            None => app.dialog.set(None),
            refusal => _ = problem.try_set(refusal),
        };
        app.propose(change, Box::new(done));
    };

    let own_name = original.clone().map(|device| device.name);
    let save = move || {
        let device = draft.get();
        let is_taken = Some(&device.name) != own_name.as_ref()
            && app.store.conditions.read().device(&device.name).is_ok();
        if matches!(document().query_selector(INVALID_FIELD), Ok(Some(_))) {
            focus(INVALID_FIELD);
        } else if is_taken {
            problem.set(Some(format!("There is a device named '{}' already.", device.name)));
        } else {
            let is_offered = is_offered.get();
            propose(Box::new(move |scenario| define(scenario, &device, is_offered)));
        }
    };
    let mut actions = vec![button("Save", save).class("primary").view()];
    if let Some(own) = original.filter(|device| conditions.defined.contains(device)) {
        let is_listed = Conditions::default().device(&own.name).is_ok();
        let label = if is_listed { "Restore the catalogue's figures" } else { "Delete" };
        let forget = move || {
            let name = own.name.clone();
            propose(Box::new(move |Scenario { conditions, .. }| {
                conditions.defined.retain(|device| device.name != name);
                conditions.devices.retain(|other| is_listed || !other.eq_ignore_ascii_case(&name));
            }));
        };
        actions.push(button(label, forget).class("quiet").view());
    }
    let mut content = fields(draft);
    let sale = field(
        "May be bought",
        "",
        "Otherwise it serves only for existing meters and your own units.",
    );
    content.push(sale.switch(is_offered.into(), Callback::new(move |on| is_offered.set(on))));
    content.push(view! { <p class="problem" role="alert">{problem}</p> }.into_any());
    content.push(block("row", actions));
    block("group", content)
}

/// Defines the device, unless the catalogue has it just so.
fn define(Scenario { conditions, .. }: &mut Scenario, device: &Device, is_offered: bool) {
    conditions.defined.retain(|other| other.name != device.name);
    if conditions.device(&device.name).ok().as_ref() != Some(device) {
        conditions.defined.push(device.clone());
    }
    let is_it = |name: &String| name.eq_ignore_ascii_case(&device.name);
    if !is_offered {
        conditions.devices.retain(|name| !is_it(name));
    } else if !conditions.devices.iter().any(is_it) {
        conditions.devices.push(device.name.clone());
    }
}

fn fields(draft: RwSignal<Device>) -> Vec<AnyView> {
    let name = field("Name", "", "One word. A new name makes a new device.").when_empty("").text(
        "list",
        Signal::derive(move || draft.get().name),
        Callback::new(move |name: String| {
            draft.write().name = name.trim().into();
            Ok(())
        }),
    );
    let circuits = field("Circuits", "", "How many currents it can read: 0, a number, or all.")
        .text(
            "number wordy",
            Signal::derive(move || {
                draft.read().circuits.map_or("all".into(), |count| count.to_string())
            }),
            Callback::new(move |text: String| {
                let (text, refusal) = (text.trim(), "Enter 0, a whole number, or all.");
                let count =
                    (!text.eq_ignore_ascii_case("all")).then(|| text.parse().map_err(|_| refusal));
                draft.write().circuits = count.transpose()?;
                Ok(())
            }),
        );
    let deviation = move |label, unit, part: fn(&mut Device) -> &mut f64| {
        let factor = if unit == "%" { 100.0 } else { 1_f64.to_degrees() };
        let shown = move || short_figure(*part(&mut draft.get()) * factor);
        let set = move |text: String| {
            *part(&mut draft.write()) = parse_number(&text, &(1e-4..=100.0))? / factor;
            Ok(())
        };
        field(label, unit, "").text("number", Signal::derive(shown), Callback::new(set))
    };
    let reads = move || draft.read().reads;
    let (has_angles, has_inputs) =
        (move || reads() == Reads::Phasor, move || draft.read().circuits != Some(0));
    let price = field("Price", "", "Times the cost of its site.");
    vec![
        name,
        price.number(0.0..=1e12, move || draft.read().cost, move |cost| draft.write().cost = cost),
        field("Reads", "", "").select(READS, reads, move |reads| draft.write().reads = reads),
        circuits,
        help(
            "Each error is one standard deviation, with the instrument transformer's: its class limit over √3.",
        ),
        deviation("Voltage error", "%", |device| &mut device.voltage[0]),
        when(has_angles, move || {
            deviation("Voltage angle error", "°", |device| &mut device.voltage[1])
        }),
        when(
            move || has_inputs() && reads() == Reads::Power,
            move || deviation("Power error", "%", |device| &mut device.current[0]),
        ),
        when(
            move || has_inputs() && reads() != Reads::Power,
            move || deviation("Current error", "%", |device| &mut device.current[0]),
        ),
        when(
            move || has_inputs() && has_angles(),
            move || deviation("Current angle error", "°", |device| &mut device.current[1]),
        ),
    ]
}

/// Four digits, since the catalogue's radians are no round number of degrees.
fn short_figure(value: f64) -> String {
    plain(format!("{value:.3e}").parse().unwrap_or(value))
}
