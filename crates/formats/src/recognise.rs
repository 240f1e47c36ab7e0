//! Tells a text's format from its content, and failing that from its name.

use super::files::extension;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Format {
    Matpower,
    OpenDss,
    Pandapower,
    Scenario,
    OtherJson,
    Table,
}

pub(super) fn recognise(path: &str, text: &str) -> Format {
    let extension = extension(path);
    if text.starts_with("MATLAB 5.0 MAT-file") {
        return Format::Matpower;
    }
    if text.trim_start().starts_with('{') || extension == "json" {
        return match text {
            _ if text.contains("\"pmuplan-scenario\"") => Format::Scenario,
            _ if text.contains("pandapowerNet") || text.contains("DataFrame") => Format::Pandapower,
            _ => Format::OtherJson,
        };
    }
    match extension.as_str() {
        "m" => Format::Matpower,
        "dss" => Format::OpenDss,
        _ if let Some(format) = text.lines().take(2000).find_map(telltale) => format,
        _ if extension != "py" && text.lines().take(2000).any(opens_matrix) => Format::Matpower,
        _ => Format::Table,
    }
}

/// As in `linedata = [`.
fn opens_matrix(line: &str) -> bool {
    line.split_once('=').is_some_and(|(name, value)| {
        let is_name = name.trim().chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        is_name && !name.trim().is_empty() && value.trim_start().starts_with('[')
    })
}

fn telltale(line: &str) -> Option<Format> {
    let line = line.trim_start().chars().take(200).collect::<String>().to_ascii_lowercase();
    let (first, rest) = line.split_once([' ', '\t', '=']).unwrap_or((&line, ""));
    let rest = rest.trim_start().trim_start_matches("object=").trim_start_matches('"');
    match first {
        "function" | "mpc.version" | "mpc.basemva" | "mpc.bus" if line.contains('=') => {
            Some(Format::Matpower)
        }
        "mpc" if line.contains("loadcase") => Some(Format::Matpower),
        "new" if rest.starts_with("circuit.") => Some(Format::OpenDss),
        "redirect" | "compile" if rest.contains('.') => Some(Format::OpenDss),
        _ => None,
    }
}
