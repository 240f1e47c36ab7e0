//! Finds links in pasted text.

use crate::Result;
use crate::scenario::Scenario;

/// Each link with its scenario, or with why it cannot be read. Other text is passed over.
pub(super) fn links_in(text: &str) -> Vec<(String, Result<Scenario>)> {
    let starts = text.match_indices('v').map(|found| found.0).filter(|&at| begins_link(text, at));
    let mut starts: Vec<_> = starts.collect();
    starts.push(text.len());
    starts.windows(2).map(|ends| first_link(&text[ends[0]..ends[1]])).collect()
}

/// Every link has a version, and then zlib's header, whose first letter is always the same.
fn begins_link(text: &str, at: usize) -> bool {
    let after = &text[at + 1..];
    let payload = after.trim_start_matches(|c: char| c.is_ascii_digit());
    let is_apart = !text[..at].ends_with(|c: char| c.is_alphanumeric() || "/-_.".contains(c));
    // A mail filter that wraps an address in its own writes the `#` as `%23`.
    let follows_hash = text[..at].ends_with('#') || text[..at].ends_with("%23");
    let is_fragment = follows_hash && payload.starts_with('.');
    payload.len() < after.len() && (is_fragment || is_apart && payload.starts_with(".e"))
}

/// Mail programs break a long link into lines of one length, so it may end wherever that changes.
fn first_link(text: &str) -> (String, Result<Scenario>) {
    let (version, rest) = text.split_at(text.find('.').map_or(0, |dot| dot + 1));
    let is_payload = |c: char| c.is_ascii_alphanumeric() || "-_".contains(c);
    let (mut link, mut pieces) = (version.to_owned(), rest.split_whitespace().peekable());
    let (mut first_failure, mut width) = (None, 0);
    while let Some(piece) = pieces.next() {
        let end = piece.find(|c| !is_payload(c));
        link += &piece[..end.unwrap_or(piece.len())];
        let is_within = std::mem::replace(&mut width, piece.len()) == piece.len()
            && pieces.peek().is_some_and(|next| next.len() == piece.len());
        if end.is_some() || !is_within {
            match Scenario::from_link(&link) {
                Ok(scenario) => return (link, Ok(scenario)),
                failure => _ = first_failure.get_or_insert((link.clone(), failure)),
            }
        }
        if end.is_some() {
            break;
        }
    }
    first_failure.unwrap_or_else(|| (link.clone(), Scenario::from_link(&link)))
}
