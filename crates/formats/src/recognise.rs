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
        _ => text.lines().take(2000).find_map(telltale).unwrap_or(Format::Table),
    }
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

/// What to do about a kind of file that people have but that is not read.
pub(super) fn advice(bytes: &[u8]) -> Option<&'static str> {
    Some(match bytes {
        _ if bytes.starts_with(b"MATLAB ") => "a .mat file is not read; savecase writes a .m file",
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            "an old (.xls) or password-protected workbook is not read; save it as .xlsx or CSV"
        }
        [0x80, 2..=5, ..] => "a Python pickle is not read; pandapower's to_json writes what is",
        [0x1f, 0x8b, ..] | [b'7', b'z', 0xbc, ..] | [b'R', b'a', b'r', b'!', ..] => {
            "of archives, only zip is read; unpack this one first"
        }
        _ if bytes.starts_with(b"%PDF") => "a PDF is not read; paste its table into a spreadsheet",
        _ => return None,
    })
}
