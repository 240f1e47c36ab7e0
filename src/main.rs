//! The page. `docs/page.md` describes how its parts fit together.

mod browser;
mod components;
mod engine;
mod state;

fn main() {
    if web_sys::window().is_none() {
        return pmuplan_page::workers::starter::run();
    }
    std::panic::set_hook(Box::new(|panic| browser::show_crash(&panic.to_string())));
    if state::address::is_first_visit() {
        engine::warm_up();
    }
    leptos::mount::mount_to_body(components::page);
    browser::remove_splash();
}
