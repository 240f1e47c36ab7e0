//! The docs as HTML, so that the page has its manual offline and in the single file too.

use pulldown_cmark::{Event, HeadingLevel, Options, Parser, Tag, TagEnd, html};

macro_rules! page {
    ($name:literal, $title:literal) => {
        ($name, $title, include_str!(concat!("../../docs/", $name, ".md")))
    };
}

const PAGES: &[(&str, &str, &str)] = &[
    page!("page", "The page"),
    page!("planning", "A worked example"),
    page!("formats", "Files"),
    page!("model", "The model"),
    page!("searches", "Searches"),
    page!("observability", "Observability"),
    page!("estimator", "The estimator"),
    page!("paper", "The paper"),
    page!("scenarios", "Links"),
    page!("command-line", "Command line"),
];

/// A page below the list of them all. The address holds the scenario, so a link within the manual
/// is a button, whose `value` is `PAGE#SECTION`.
pub fn html(name: &str) -> Option<String> {
    let markdown = PAGES.iter().find(|page| page.0 == name)?.2;
    let mut text = String::from(r#"<nav aria-label="Pages of the manual">"#);
    for (page, title, _) in PAGES {
        let current = if *page == name { r#" aria-current="page""# } else { "" };
        text += &format!(r#"<button class="quiet small" value="{page}"{current}>{title}</button>"#);
    }
    text += "</nav>";

    let events: Vec<_> = Parser::new_ext(markdown, Options::ENABLE_TABLES).collect();
    let (mut link_end, mut is_in_image) = ("", false);
    let adapted = events.iter().enumerate().filter_map(|(at, event)| {
        let markup = match event {
            Event::Start(Tag::Image { .. }) | Event::End(TagEnd::Image) => {
                is_in_image = !is_in_image;
                return None;
            }
            _ if is_in_image => return None,
            Event::Start(Tag::Heading { level, .. }) => {
                format!(r#"<h{} id="manual-{}" tabindex="-1">"#, below(*level), slug(&events[at..]))
            }
            Event::End(TagEnd::Heading(level)) => format!("</h{}>", below(*level)),
            Event::Start(Tag::Link { dest_url, .. }) => {
                let start;
                (start, link_end) = link(name, dest_url);
                start
            }
            Event::End(TagEnd::Link) => link_end.into(),
            other => return Some(other.clone()),
        };
        Some(Event::InlineHtml(markup.into()))
    });
    html::push_html(&mut text, adapted);
    // What may scroll sideways must be within the keyboard's reach.
    let text = text.replace("<table>", r#"<table tabindex="0">"#).replace("<th></th>", "<td></td>");
    Some(text.replace("<pre>", r#"<pre tabindex="0">"#))
}

/// The dialog's own heading is of the second level.
fn below(level: HeadingLevel) -> usize {
    level as usize + 2
}

/// The anchor that GitHub gives the heading that starts here.
fn slug(events: &[Event]) -> String {
    let heading =
        events.iter().take_while(|event| !matches!(event, Event::End(TagEnd::Heading(_))));
    let words = heading.filter_map(|event| match event {
        Event::Text(text) | Event::Code(text) => Some(text.to_lowercase()),
        _ => None,
    });
    let words = words.collect::<String>().replace(' ', "-");
    words.replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
}

/// What opens and closes a link. One to the source code, or to a page that is left out, stays text.
fn link(from: &str, address: &str) -> (String, &'static str) {
    let (file, section) = address.split_once('#').unwrap_or((address, ""));
    let page = if file.is_empty() { from } else { file.trim_end_matches(".md") };
    if address.starts_with("https://") {
        (format!(r#"<a href="{address}" target="_blank" rel="noreferrer">"#), "</a>")
    } else if PAGES.iter().any(|own| own.0 == page) {
        (format!(r#"<button class="inline" value="{page}#{section}">"#), "</button>")
    } else {
        (String::new(), "")
    }
}
