//! What a student sees of a challenge.

use leptos::prelude::*;
use pmuplan_engine::scenario::Screen;

use crate::components::copy::copy_field;
use crate::components::fields::field;
use crate::components::widgets::{block, button, help, live, paragraph, section, steady, when};
use crate::state::{App, address};

const LONGEST_NAME: usize = 100;

pub fn brief(app: App) -> AnyView {
    let task = match app.rules() {
        Some(_) => "see every bus with as few as you can",
        None => "make the error as small as you can",
    };
    let text = format!(
        "Click buses to place units, and {task}. The optimum stays hidden until you have placed your \
         units and checked your answer."
    );
    section("Challenge", vec![paragraph("", text)])
}

/// During a challenge, and after it for as long as the student's own units are on screen.
pub fn hand_in(app: App) -> AnyView {
    let store = app.store;
    let is_due = move || {
        let scenario = store.scenario();
        scenario.view.challenge || scenario.classroom.optimum_shown && scenario.placement.is_some()
    };
    when(is_due, move || {
        let sign = Callback::new(move |name: String| {
            if name.trim().chars().count() > LONGEST_NAME {
                return Err(format!("Use at most {LONGEST_NAME} letters."));
            }
            store.edit(|scenario| scenario.classroom.student = name.trim().into());
            Ok(())
        });
        let name = Signal::derive(move || store.scenario().classroom.student);
        let is_ready = move || !name.read().is_empty() && !app.units().is_empty();
        let note = live(move || {
            Some(help(match app.hand_in().classroom.optimum_shown {
                _ if !is_ready() => {
                    "Place your units and enter your name, and you get a link for your teacher."
                }
                true => "The link says that the optimum had been shown.",
                false => {
                    "The link says that the optimum had not been shown. Copy it before you check your answer."
                }
            }))
        });
        let link = when(is_ready, move || {
            copy_field("hand-in link", steady(move || address::of(&app.hand_in())).into())
        });
        section(
            "Hand in",
            vec![field("Your name", "", "").when_empty("").text("list", name, sign), link, note],
        )
    })
}

pub fn withheld(app: App) -> AnyView {
    let back = button("Back to the challenge", move || app.go_to(Screen::Planner, None));
    let about = paragraph(
        "",
        "This would give the optimum away. It opens once you have checked your answer.",
    );
    block(
        "classroom",
        vec![section(
            "Hidden for now",
            vec![about, block("row", vec![back.class("primary").view()])],
        )],
    )
}
