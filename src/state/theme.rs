//! Light or dark: as the system has it, unless the user has chosen otherwise.

use leptos::prelude::*;
use pmuplan_page::drawing::palette::{DARK, LIGHT, Palette};

use crate::browser::{listen, recall, remember};

#[derive(Clone, Copy)]
pub struct Theme {
    system_is_dark: RwSignal<bool>,
    chose_dark: RwSignal<Option<bool>>,
}

impl Theme {
    pub(super) fn new() -> Self {
        let theme = Self {
            system_is_dark: RwSignal::new(false),
            chose_dark: RwSignal::new(recall("dark").and_then(|choice| choice.parse().ok())),
        };
        if let Ok(Some(query)) = window().match_media("(prefers-color-scheme: dark)") {
            theme.system_is_dark.set(query.matches());
            let watched = query.clone();
            listen(&query, "change", move |_: web_sys::Event| {
                theme.system_is_dark.set(watched.matches())
            });
        }
        Effect::new(move || {
            if let Some(root) = document().document_element() {
                _ = root
                    .set_attribute("data-theme", if theme.is_dark() { "dark" } else { "light" });
            }
        });
        theme
    }

    pub fn is_dark(self) -> bool {
        self.chose_dark.get().unwrap_or_else(|| self.system_is_dark.get())
    }

    pub fn palette(self) -> &'static Palette {
        if self.is_dark() { &DARK } else { &LIGHT }
    }

    /// Switching back to the system's theme follows the system again.
    pub fn toggle(self) {
        let choice = Some(!self.is_dark()).filter(|&dark| dark != self.system_is_dark.get());
        self.chose_dark.set(choice);
        remember("dark", &choice.map(|dark| dark.to_string()).unwrap_or_default());
    }
}
