//! What the page knows: one scenario, the answers that follow from it, and a little about the screen.

mod actions;
pub mod address;
mod answers;
pub mod classroom;
mod grid;
mod opening;
mod readings;
pub mod recent;
mod replay;
mod settings;
mod store;
mod sweep;
mod switching;
mod theme;
mod units;
mod wiring;

use leptos::prelude::*;
use pmuplan_engine::scenario::{Observability, Preset};
use pmuplan_page::assumptions::preset;
use pmuplan_page::measure::Measure;

pub use actions::Tool;
pub use answers::Answers;
pub use grid::Grid;
pub use opening::Opening;
pub use readings::Readings;
pub use replay::{Frame, LESSON_ON_BOUNDS, Replay};
pub use settings::Change;
pub use store::Store;
pub use sweep::Sweep;
pub use switching::{Part, Scope};
pub use theme::Theme;
pub use units::Slot;
pub use wiring::Wiring;

/// Handles to all of the state, cheap to copy into any closure.
#[derive(Clone, Copy)]
pub struct App {
    pub store: Store,
    pub answers: Answers,
    pub opening: Opening,
    pub readings: Readings,
    pub theme: Theme,
    /// What a click on a bus does.
    pub tool: RwSignal<Tool>,
    /// The bus that the keyboard is at, or that was last picked.
    pub cursor: RwSignal<Option<usize>>,
    /// The unit or meter whose device and circuits are being chosen.
    pub editing: RwSignal<Option<Slot>>,
    /// The line or the load that is being changed.
    pub changing: RwSignal<Option<Part>>,
    /// How many of the user's changes are waiting for the engine.
    pub pending: RwSignal<usize>,
    /// Asks the diagram to bring the cursor close.
    pub reveal: Trigger,
    /// The buses of the open explanation, which the diagram numbers in this order.
    pub numbered: RwSignal<Vec<String>>,
    /// A first visit says what the page is for, in place of the controls.
    pub welcome: RwSignal<bool>,
    /// The text that a teacher has pasted.
    pub hand_ins: RwSignal<String>,
    /// The place in the manual that is open, as `PAGE#SECTION`.
    pub manual: RwSignal<Option<String>>,
    pub dialog: RwSignal<Option<Dialog>>,
    /// Why something that the user tried was not done.
    pub notice: RwSignal<Option<String>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Dialog {
    Open,
    /// The reader has a question.
    Query,
    /// Defines a device, starting from the one at this position in the catalogue, if any.
    Device(Option<usize>),
    Share,
    Report,
}

impl App {
    /// Starts with the scenario of the address, of the last visit or of a first visit.
    pub fn start() -> Self {
        let store = Store::new();
        let answers = Answers::new(store);
        let app = Self {
            store,
            answers,
            opening: Opening::new(),
            readings: Readings::new(store, answers),
            theme: Theme::new(),
            tool: RwSignal::new(Tool::Unit),
            cursor: RwSignal::new(None),
            editing: RwSignal::new(None),
            changing: RwSignal::new(None),
            pending: RwSignal::new(0),
            reveal: Trigger::new(),
            numbered: RwSignal::new(Vec::new()),
            welcome: RwSignal::new(address::is_first_visit()),
            hand_ins: classroom::hand_ins(),
            manual: RwSignal::new(None),
            dialog: RwSignal::new(None),
            notice: RwSignal::new(None),
        };
        Effect::new(move || {
            store.feeder.track();
            app.cursor.set(None);
            app.close_editors();
        });
        Effect::new(move || _ = store.can_undo().then(|| app.welcome.set(false)));
        app.note_optima();
        app.follow_address();
        app
    }

    pub fn close_editors(self) {
        self.editing.set(None);
        self.changing.set(None);
    }

    pub fn measure(self) -> Measure {
        Measure::of(&self.store.conditions.read())
    }

    /// Those of observability, if that is the goal.
    pub fn rules(self) -> Option<Observability> {
        pmuplan_page::observability::rules(&self.store.question.read())
    }

    /// Whose question is being asked.
    pub fn preset(self) -> Preset {
        preset(&self.store.conditions.read())
    }
}
