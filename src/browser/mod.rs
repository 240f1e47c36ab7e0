//! Small doors to the browser.

pub mod download;
pub mod files;
pub mod host;
pub mod offline;
mod storage;

use leptos::html::Div;
use leptos::prelude::*;
use pmuplan_page::drawing::Point;
pub use storage::{forget, recall, recall_in_tab, remember, remember_in_tab};
use wasm_bindgen::prelude::*;
use web_sys::{Event, EventTarget, HtmlElement, ResizeObserver};

pub fn remove_splash() {
    if let Some(splash) = document().get_element_by_id("splash") {
        splash.remove();
    }
}

/// The last word of a page that has panicked.
pub fn show_crash(cause: &str) {
    web_sys::console::error_1(&cause.into());
    if let (Some(body), Ok(message)) = (document().body(), document().create_element("p")) {
        message.set_class_name("crash");
        message.set_text_content(Some(&format!(
            "pmuplan has failed. Your work is in the address, so reload to go on. ({cause})"
        )));
        _ = message.set_attribute("role", "alert");
        _ = body.append_child(&message);
    }
}

pub fn now_ms() -> f64 {
    js_sys::Date::now()
}

/// Listens for as long as the page lives.
pub fn listen<E: JsCast>(target: &EventTarget, event: &str, handler: impl Fn(E) + 'static) {
    add_listener(target, event, Box::new(move |event| handler(event.unchecked_into())));
}

fn add_listener(target: &EventTarget, event: &str, handler: Box<dyn Fn(Event)>) {
    let handler = Closure::wrap(handler).into_js_value();
    _ = target.add_event_listener_with_callback(event, handler.unchecked_ref());
}

/// Whether the user is typing in the event's target, so that keys and pastes belong to it.
pub fn is_typing(event: &Event) -> bool {
    let target = event.target().and_then(|target| target.dyn_into::<HtmlElement>().ok());
    target.is_some_and(|field| field.matches("textarea, input[type=text]").unwrap_or(false))
}

/// Moves the focus, once what is about to be drawn is there.
pub fn focus(selector: &'static str) {
    request_animation_frame(move || {
        if let Ok(Some(element)) = document().query_selector(selector) {
            _ = element.unchecked_into::<HtmlElement>().focus();
        }
    });
}

/// The size of an element in pixels, once it has one.
pub fn size_of(element: NodeRef<Div>) -> Memo<Option<Point>> {
    let size = RwSignal::new(None);
    let observer = StoredValue::new_local(None::<ResizeObserver>);
    Effect::new(move || {
        let Some(div) = element.get() else { return };
        let measured = div.clone();
        let measure = Closure::<dyn Fn()>::new(move || {
            let pixels = [measured.client_width(), measured.client_height()].map(f64::from);
            if pixels[0] > 0.0 && pixels[1] > 0.0 {
                size.try_set(Some(pixels));
            }
        });
        let watcher = ResizeObserver::new(measure.into_js_value().unchecked_ref()).ok();
        observer.set_value(watcher.inspect(|watcher| watcher.observe(&div)));
    });
    on_cleanup(move || {
        _ = observer.try_with_value(|held| held.as_ref().map(ResizeObserver::disconnect))
    });
    Memo::new(move |_| size.get())
}

/// Scrolls an element into view, once what is about to be drawn is there.
pub fn scroll_to(selector: &'static str) {
    request_animation_frame(move || {
        if let Ok(Some(element)) = document().query_selector(selector) {
            element.scroll_into_view_with_bool(false);
        }
    });
}
