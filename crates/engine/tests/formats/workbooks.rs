//! Cells count as their author sees them.

use pmuplan_engine::formats::Topic;

use crate::folders::zip;
use crate::{Dropped, NUMBERS, dropped, plain};

const RELATIONS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
/// In order: plain, a percentage, a date, and thousands.
const STYLES: &str = "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='#,##0,'/></numFmts><cellXfs>\
    <xf numFmtId='0'/><xf numFmtId='10'/><xf numFmtId='14'/><xf numFmtId='164'/></cellXfs></styleSheet>";
const TEXTS: &str = "<sst><si><r><t>Fr</t></r><r><t>om_x000D_</t></r><rPh><t>kara</t></rPh></si><si><t>To</t></si></sst>";

/// Each sheet has a name, further attributes and its rows.
pub fn xlsx(sheets: &[(&str, &str, &[u8])], settings: &str) -> Vec<u8> {
    let relation = |id: &str, kind: &str, target: &str| {
        format!("<Relationship Id='{id}' Type='{RELATIONS}/{kind}' Target='{target}'/>")
    };
    let (mut listed, mut relations, mut parts) = (String::new(), String::new(), Vec::new());
    for &(name, attributes, rows) in sheets {
        listed += &format!("<sheet name='{name}' r:id='{name}' {attributes}/>");
        relations += &relation(name, "worksheet", &format!("worksheets/{name}.xml"));
        let xml = [b"<worksheet><sheetData>", rows, b"</sheetData></worksheet>"].concat();
        parts.push((format!("xl/worksheets/{name}.xml"), xml));
    }
    let root = relation("root", "officeDocument", "xl/workbook.xml");
    let others = [
        ("_rels/.rels", format!("<Relationships>{root}</Relationships>")),
        ("xl/workbook.xml", format!("<workbook><sheets>{listed}</sheets>{settings}</workbook>")),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{relations}</Relationships>")),
        ("xl/styles.xml", STYLES.into()),
        ("xl/sharedStrings.xml", TEXTS.into()),
    ];
    parts.extend(others.map(|(name, xml)| (name.into(), xml.into())));
    zip(&parts.iter().map(|(name, xml)| (name.as_str(), &xml[..])).collect::<Vec<_>>())
}

/// A cell that starts with `<` is taken as it is.
fn rows(table: &str) -> String {
    let cell = |text: &str| match text.parse::<f64>() {
        _ if text.starts_with('<') => text.to_owned(),
        Ok(_) => format!("<c><v>{text}</v></c>"),
        Err(_) => format!("<c t='inlineStr'><is><t>{text}</t></is></c>"),
    };
    table
        .lines()
        .map(|row| format!("<row>{}</row>", row.split(',').map(cell).collect::<String>()))
        .collect()
}

fn feeder(resistance: &str, first_row: &str) -> String {
    let ends = "<c t='s'><v>0</v></c>,<c t='s'><v>1</v></c>";
    rows(&format!("Base: 10 kV and 10 MVA\n{ends},{resistance},X (ohm),kW,kvar\n{first_row}"))
}

fn workbook(second_row: &str, settings: &str) -> Dropped {
    let rows = feeder("R (ohm)", &format!("1,2,2,1,800,600\n{second_row}"));
    dropped("a.xlsx", xlsx(&[("a", "", rows.as_bytes())], settings))
}

#[test]
fn a_percentage_counts_as_it_is_shown() {
    for heading in ["R (%)", "R (pu)"] {
        let rows = feeder(heading, "1,2,<c s='1'><v>0.2</v></c>,1,800,600\n2,3,40 %,2,400,300");
        dropped("a.xlsx", xlsx(&[("a", "", rows.as_bytes())], ""))
            .assert_solves_as(&plain(NUMBERS));
    }
    workbook("2,3,<c s='1'><v>4</v></c>,2,400,300", "")
        .assert_refused("line 4: '400%' under 'R (ohm)'");
}

#[test]
fn a_formula_counts_by_its_result_and_one_without_is_named() {
    let with = |cell: &str, settings| {
        workbook(&format!("2,3,4,2,<c><f>2*200</f>{cell}</c>,300"), settings)
    };
    with("<v>400</v>", "").assert_solves_as(&plain(NUMBERS));
    with("", "")
        .assert_refused("line 4: the cell under 'kW' holds a formula that was never calculated");
    with("<v>0</v>", "<calcPr fullCalcOnLoad='1'/>").assert_warns("cell E4 holds a formula");
    assert_eq!(with("<v>0</v>", "").solved().0.warnings, [""; 0]);
}

#[test]
fn dates_errors_and_scaled_figures_do_not_pass_for_what_they_store() {
    workbook("2,<c s='2'><v>45000</v></c>,4,2,400,300", "").assert_refused("holds a date");
    workbook("2,3,4,2,<c t='e'><v>#REF!</v></c>,300", "").assert_refused("holds #REF!");
    workbook("2,3,4,2,<c s='3'><v>400</v></c>,300", "")
        .assert_warns("E4 shows its figure in thousands");
}

#[test]
fn a_sheet_past_the_limits_stops_only_itself() {
    let own = feeder("R (ohm)", "1,2,2,1,800,600\n2,3,4,2,400,300");
    let wide = ("wide", "", &b"<row r='1'><c r='XFD1'><v>1</v></c></row>"[..]);
    let both = dropped("a.xlsx", xlsx(&[wide, ("a", "", own.as_bytes())], ""));
    both.assert_solves_as(&plain(NUMBERS));
    both.assert_warns("sheet 'wide': it has over");
    dropped("a.xlsx", xlsx(&[wide], "")).assert_refused("1000 columns");
}

#[test]
fn an_old_workbook_opens_with_its_percentages_and_without_its_hidden_sheet() {
    let old = dropped("a.xls", include_bytes!("fixtures/workbook.xls"));
    old.assert_solves_as(&plain(["Süd", "Mill", "学校"]));
}

fn ods(rows: &str) -> Dropped {
    let content = format!(
        "<office:document-content><table:table table:name='a'>{rows}</table:table></office:document-content>"
    );
    let parts: [(&str, &[u8]); 3] = [
        ("mimetype", b"application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", b"<manifest:manifest/>"),
        ("content.xml", content.as_bytes()),
    ];
    dropped("a.ods", zip(&parts))
}

#[test]
fn an_opendocument_workbook_opens_and_its_repeats_are_limited() {
    let cell = |text: &str| {
        let (kind, value) =
            text.strip_prefix('%').map_or(("float", text), |share| ("percentage", share));
        match value.parse::<f64>() {
            Ok(_) => {
                format!("<table:table-cell office:value-type='{kind}' office:value='{value}'/>")
            }
            Err(_) => format!(
                "<table:table-cell office:value-type='string'><text:p>{text}</text:p></table:table-cell>"
            ),
        }
    };
    let row = |cells: String, count| {
        format!("<table:table-row table:number-rows-repeated='{count}'>{cells}</table:table-row>")
    };
    let table = "From,To,R (%),X (ohm),kW,kvar\n1,2,%0.2,1,800,600\n2,3,40,2,400,300";
    let rows: String =
        table.lines().map(|line| row(line.split(',').map(cell).collect(), 1)).collect();
    let blanks = row("<table:table-cell table:number-columns-repeated='16384'/>".into(), 1_048_000);
    ods(&(rows + &blanks))
        .given(&[(Topic::Kv, "10"), (Topic::BaseMva, "10")])
        .assert_solves_as(&plain(NUMBERS));
    ods(&row(cell("1").repeat(9), 1_000_000)).assert_refused("3000000 cells");
}
