//! Formats that people have but that are not read, each with a way to convert it.

use crate::files::extension;
use crate::zip::Zip;

const PSSE: &str = "a PSS/E case is not read; MATPOWER's psse2mpc converts a .raw file";
const CIM: &str = "a CIM or CGMES model is not read; convert it with pandapower's from_cim, and save that with to_json";
const POWERFACTORY: &str = "a PowerFactory project is not read; pandapower's PowerFactory converter exports one, and to_json saves it";
const CYME: &str = "a CYME model is not read; DiTTo converts its text export to OpenDSS";
const GRIDLAB: &str = "a GridLAB-D model is not read; DiTTo converts it to OpenDSS";
const ACCESS: &str = "an Access database, such as Synergi's, is not read; DiTTo converts Synergi models to OpenDSS, or export the tables as CSV";
const VIA_PSSE: &str = "a PowerWorld or PSLF case is not read; save it as a PSS/E .raw file, which MATPOWER's psse2mpc converts";
const CDF: &str = "the IEEE Common Data Format is not read; MATPOWER's cdf2mpc converts it";
const UCTE: &str = "the UCTE format is not read; convert it with pandapower's from_ucte, and save that with to_json";
const SPREADSHEET: &str = "this kind of spreadsheet is not read; save it as .xlsx, .ods or CSV";
const DOCUMENT: &str = "a document or web page is not read; paste its table into a spreadsheet";
const SIMULINK: &str = "a Simulink model is not read; list its lines and loads in a table";
const PYTHON: &str = "a Python script is not run; save its network with pandapower's to_json, or as a .mat file with PYPOWER's savecase";

/// By the first bytes of a binary file.
pub(crate) fn binary(bytes: &[u8]) -> Option<&'static str> {
    let has = |at: usize, mark: &[u8]| bytes.get(at..).is_some_and(|rest| rest.starts_with(mark));
    Some(match bytes {
        _ if has(0, b"MATLAB 7.3") => "a .mat file of version 7.3 is not read; save it with -v7",
        _ if has(0, b"# Created by Octave") || has(0, b"Octave-1-") => {
            "Octave's own format is not read; save it with -v7"
        }
        _ if has(0, b"\x89HDF") || has(0, b"CDF\x01") || has(0, b"CDF\x02") => {
            "an HDF5 or netCDF file, such as PyPSA's, is not read; list its lines and loads in a table"
        }
        _ if has(0, b"SQLite format") => {
            "an SQLite database is not read; if it is pandapower's, save the network with to_json"
        }
        _ if has(4, b"Standard Jet DB") || has(4, b"Standard ACE DB") => ACCESS,
        _ if has(0, b"FuP_pHyS") => PSSE,
        [0x80, 2..=5, ..] => "a Python pickle is not read; pandapower's to_json writes what is",
        _ if [&b"\x1f\x8b"[..], b"7z\xbc", b"Rar!", b"\xfd7zXZ"]
            .iter()
            .any(|mark| has(0, mark))
            || has(257, b"ustar") =>
        {
            "of archives, only zip is read; unpack this one first"
        }
        _ if has(0, b"%PDF") => "a PDF is not read; paste its table into a spreadsheet",
        _ if has(0, b"\x89PNG") || has(0, b"\xff\xd8\xff") => {
            "a picture is not read; type its table into a spreadsheet"
        }
        _ => return None,
    })
}

/// By what a zip holds that is no workbook of ours.
pub(crate) fn package(zip: &Zip) -> Option<&'static str> {
    let marks = [
        ("xl/workbook.bin", SPREADSHEET),
        ("Index/Document.iwa", SPREADSHEET),
        ("word/document.xml", DOCUMENT),
        ("mimetype", DOCUMENT),
        ("simulink/blockdiagram.xml", SIMULINK),
    ];
    marks.into_iter().find(|(name, _)| zip.has(name)).map(|(_, advice)| advice)
}

/// By the start of a text that is in none of our formats.
pub(crate) fn text(text: &str) -> Option<&'static str> {
    let start = text[..text.floor_char_boundary(20_000)].trim_start();
    let has = |mark| start.contains(mark);
    let begins = |marks: &[&str]| {
        start.lines().any(|line| marks.iter().any(|mark| line.trim_start().starts_with(mark)))
    };
    Some(match start.as_bytes().first()? {
        b'<' if has("iec.ch/TC57") => CIM,
        b'<' if has("<Cyme") => CYME,
        b'<' if has("office:spreadsheet") || has("office:document") || has("office:excel") => {
            SPREADSHEET
        }
        b'<' if has("<html") || has("<HTML") || has("<table") => DOCUMENT,
        b'<' if has("<?xml") => "XML is not read; list the lines and loads in a table",
        b'{' if has("\"caseid\"") => PSSE,
        b'{' if has("\"per_unit\"") && text.contains("\"branch\"") => {
            "PowerModels' JSON is not read; its export_matpower writes a case that is"
        }
        b'{' if has("\"u_rated\"") => {
            "Power Grid Model's JSON is not read; list its lines and loads in a table"
        }
        b'{' if has("\"FeatureCollection\"") => {
            "GeoJSON is not read; export the attributes of its lines and loads as CSV"
        }
        b'{' if start.starts_with("{\\rtf") => DOCUMENT,
        b'{' => return None,
        _ if is_psse(start) => PSSE,
        _ if begins(&["BUS DATA FOLLOWS"]) => CDF,
        _ if begins(&["$$General;", "$$ElmTerm;"]) => POWERFACTORY,
        _ if begins(&["CYME_VERSION", "CYMDIST_VERSION", "FORMAT_SECTION="]) => CYME,
        _ if begins(&["module powerflow", "object node {", "object overhead_line"]) => GRIDLAB,
        _ if begins(&["##N"]) && begins(&["##Z"]) => UCTE,
        _ if begins(&["import pandapower", "from pandapower", "from numpy import", "ppc["]) => {
            PYTHON
        }
        _ => return None,
    })
}

fn is_psse(start: &str) -> bool {
    let start = start.to_ascii_uppercase();
    ["@!IC,", "/ END OF BUS DATA", "/ PSS(R)E", "/ PSS/E"].iter().any(|mark| start.contains(mark))
}

/// For a file whose content has told nothing.
pub(crate) fn by_name(path: &str) -> Option<&'static str> {
    Some(match extension(path).as_str() {
        "raw" | "rawx" | "sav" => PSSE,
        "pfd" | "dgs" | "dz" => POWERFACTORY,
        "sxst" | "xst" => CYME,
        "glm" => GRIDLAB,
        "pwb" | "aux" | "epc" => VIA_PSSE,
        "cdf" | "cf" => CDF,
        "uct" | "ucte" => UCTE,
        "mdl" | "slx" => SIMULINK,
        "py" | "ipynb" => PYTHON,
        "mat" => "this is no .mat file of version 6 or 7; save it with -v7",
        _ => return None,
    })
}
