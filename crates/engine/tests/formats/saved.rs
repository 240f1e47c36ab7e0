//! Files as people really save them.

use pmuplan_engine::formats::MAX_FILE_BYTES;

use crate::{dropped, samples};

#[test]
fn encodings_line_ends_and_stray_space_change_nothing() {
    for (name, text) in samples::all() {
        let clean = dropped(name, &text).scenario();
        let marked = format!("\u{feff}{text}");
        let variants: [Vec<u8>; 8] = [
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.chars().map(|latin| latin as u8).collect(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            format!("\n\n{}", text.replace('\n', "  \n\n ")).trim_end().into(),
        ];
        for (number, bytes) in variants.iter().enumerate() {
            assert!(dropped(name, bytes).scenario() == clean, "{name}, variant {number}");
        }
    }
}

#[test]
fn spreadsheet_dialects_change_nothing() {
    let text = samples::table();
    let quoted = |text: &str| format!("\"{}\"", text.trim_end().replace('\n', "\"\n\""));
    let variants = [
        text.replace(',', ";").replace('.', ","),
        text.replace(',', "\t"),
        text.replace(',', "\t").replace('.', ","),
        text.replace(',', " | "),
        text.replace(',', " , "),
        text.replace("(kvar)", "(kvar)\n-,-,-,-,-,-"),
        text.replace(',', "  ").replacen("  ", " ", 1),
        quoted(&text.replace(',', "\", \"").replace('.', ",")),
        format!("sep=;\n{}", text.replace(',', ";")),
        format!(
            "Feeder 7; survey of 2024,,,,,\n,,,,,\n{text},,,,,\nTotal,,,,3715,2300\nSource: us"
        ),
        text.replace('\n', ",,\n,").replacen("Nom", ",Nom", 1),
        text.replace("R (ohm),X (ohm),P (kW),Q (kvar)", "R,X,P,Q\n,,(Ω),(Ω),kW,kvar"),
        text.replace("P (kW),Q (kvar)", "Load at receiving end,\n,,,,P (kW),Q (kvar)"),
        text.replace("\n9,10", "\nFrom bus,To bus,R (ohm),X (ohm),P (kW),Q (kvar)\n9.00,10"),
    ];
    let clean = dropped("a.csv", &text).scenario();
    for variant in variants {
        println!("{variant:.200}");
        assert!(dropped("a.csv", variant).scenario() == clean);
    }
}

#[test]
fn files_of_other_kinds_are_told_what_to_do() {
    dropped("a.m", " \n").assert_refused("empty");
    dropped("a.mat", "MATLAB 5.0 MAT-file").assert_refused("cut short");
    dropped("a.xls", [0xd0, 0xcf, 0x11, 0xe0, 0xa1, 0xb1, 0x1a, 0xe1, 0, 1])
        .assert_refused("damaged");
    dropped("a.mat", "MATLAB 7.3 MAT-file").assert_refused("-v7");
    dropped("a.txt", "0, 100.0, 33 / PSS(R)E 33\n\n\n1,'A',11,3").assert_refused("psse2mpc");
    dropped("a.raw", "0, 100.0\n\n\n1,'A',11,3,1,1\n2,'B',11,1,1,1").assert_refused("psse2mpc");
    dropped("a.glm", "module powerflow;\nobject node {}").assert_refused("DiTTo");
    dropped("a.xml", "<rdf xmlns:cim='http://iec.ch/TC57/'>")
        .and("b.md", "")
        .assert_refused("from_cim");
    dropped("a.p", [0x80, 4, 0x95]).assert_refused("to_json");
    dropped("a.json", "{\"a\": 1}").assert_refused("no pandapower network");
    dropped("a.json", &samples::pandapower()[..900]).assert_refused("cut short");
    dropped("a.txt", "Dear colleague,\nhere it is.").assert_refused("found no feeder");
    dropped("a.csv", vec![b'1'; MAX_FILE_BYTES + 1]).assert_refused("64 MB");
    dropped("a.csv", "1,".repeat(2000)).assert_refused("1000 columns");
}
