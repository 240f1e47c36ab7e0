//! Writing SVG. Text gets in only through [`Escaped`], so a bus name cannot become markup.

use std::fmt::{self, Display, Write};

use super::Point;

const FONT: &str = "system-ui, -apple-system, 'Segoe UI', Roboto, 'Liberation Sans', sans-serif";

/// Appends formatted markup to a `String`.
macro_rules! put {
    ($svg:expr, $($format:tt)*) => {{
        let _infallible = std::fmt::Write::write_fmt(&mut *$svg, format_args!($($format)*));
    }};
}
pub(super) use put;

/// Text as it must stand in an element or an attribute.
pub(super) struct Escaped<'a>(pub &'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.chars().try_for_each(|letter| match letter {
            '&' => out.write_str("&amp;"),
            '<' => out.write_str("&lt;"),
            '>' => out.write_str("&gt;"),
            '"' => out.write_str("&quot;"),
            // XML has no way to write these.
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => out.write_char(' '),
            _ => out.write_char(letter),
        })
    }
}

/// A length to a tenth of a pixel. Integers format several times faster than floats.
pub(super) struct Px(pub f64);

impl Display for Px {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let tenths = (self.0 * 10.0).round() as i32;
        let (sign, size) = (if tenths < 0 { "-" } else { "" }, tenths.unsigned_abs());
        write!(out, "{sign}{}.{}", size / 10, size % 10)
    }
}

/// A point as it stands in path data.
pub(super) struct At(pub Point);

impl Display for At {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} {}", Px(self.0[0]), Px(self.0[1]))
    }
}

/// A whole picture. `background` is `"none"` on the screen, where the page shows through.
pub(super) fn document(size: Point, title: &str, background: &str, body: &str) -> String {
    let (width, height, title) = (Px(size[0]), Px(size[1]), Escaped(title));
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" aria-label="{title}" font-family="{FONT}" font-size="12" stroke-linecap="round" stroke-linejoin="round"><rect width="100%" height="100%" fill="{background}"/>{body}</svg>"#
    )
}

/// `attributes` is markup; `words` is not.
pub(super) fn text(svg: &mut String, at: Point, colour: &str, attributes: &str, words: &str) {
    let (x, y, words) = (Px(at[0]), Px(at[1]), Escaped(words));
    put!(svg, r#"<text x="{x}" y="{y}" fill="{colour}" {attributes}>{words}</text>"#);
}

pub(super) fn stroke(svg: &mut String, path: &str, colour: &str, width: f64, attributes: &str) {
    if !path.is_empty() {
        let width = Px(width);
        put!(
            svg,
            r#"<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width}" {attributes}/>"#
        );
    }
}

pub(super) fn polyline(path: &mut String, points: impl IntoIterator<Item = Point>) {
    for (index, point) in points.into_iter().enumerate() {
        put!(path, "{}{}", if index == 0 { 'M' } else { 'L' }, At(point));
    }
}

/// Near enough for laying out labels in the 12-pixel font.
pub(super) fn text_width(words: &str) -> f64 {
    words.chars().count() as f64 * 6.7
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_in_text_is_escaped() {
        assert_eq!(Escaped("<b a=\"1\">&\u{1}").to_string(), "&lt;b a=&quot;1&quot;&gt;&amp; ");
    }

    #[test]
    fn lengths_keep_their_sign_below_one() {
        assert_eq!(At([-0.26, 12.04]).to_string(), "-0.3 12.0");
    }
}
