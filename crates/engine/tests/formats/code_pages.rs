use pmuplan_engine::formats::Topic;

use crate::{Dropped, dropped, plain};

/// A code page, with three names as text and as its bytes.
type Case = (&'static str, [&'static str; 3], [&'static [u8]; 3]);

const CASES: [Case; 5] = [
    (
        "gbk",
        ["变电站", "李庄", "河口"],
        [b"\xb1\xe4\xb5\xe7\xd5\xbe", b"\xc0\xee\xd7\xaf", b"\xba\xd3\xbf\xda"],
    ),
    (
        "shift_jis",
        ["変電所", "さくら町", "工場"],
        [b"\x95\xcf\x93d\x8f\x8a", b"\x82\xb3\x82\xad\x82\xe7\x92\xac", b"\x8dH\x8f\xea"],
    ),
    (
        "windows-1251",
        ["Подстанция", "Школа", "Завод"],
        [
            b"\xcf\xee\xe4\xf1\xf2\xe0\xed\xf6\xe8\xff",
            b"\xd8\xea\xee\xeb\xe0",
            b"\xc7\xe0\xe2\xee\xe4",
        ],
    ),
    ("cp850", ["Süd", "Mühle", "École"], [b"S\x81d", b"M\x81hle", b"\x90cole"]),
    ("cp1250", ["Łódź", "Żory", "Gdańsk"], [b"\xa3\xf3d\x9f", b"\xafory", b"Gda\xf1sk"]),
];

fn table([a, b, c]: [&[u8]; 3]) -> Dropped {
    let headings = b"Base: 10 kV\nFrom,To,R (ohm),X (ohm),P (kW),Q (kvar)\n";
    dropped(
        "a.csv",
        [headings, a, b",", b, b",2,1,800,600\n", b, b",", c, b",4,2,400,300"].concat(),
    )
}

#[test]
fn a_code_page_that_is_named_gives_the_right_names() {
    for (page, names, bytes) in CASES {
        table(bytes).given(&[(Topic::Encoding, page)]).assert_solves_as(&plain(names));
    }
    let [(_, _, chinese), ..] = CASES;
    table(chinese)
        .given(&[(Topic::Encoding, "utf-8")])
        .assert_refused("line 3 is not text in UTF-8");
    assert_eq!(
        table(chinese).given(&[(Topic::Encoding, "klingon")]).query().topic,
        Topic::Encoding
    );
}

#[test]
fn a_code_page_that_is_guessed_gets_a_warning_and_merges_no_names() {
    for (_, names, bytes) in &CASES[..3] {
        table(*bytes).assert_solves_as(&plain(*names));
        table(*bytes).assert_warns("--encoding");
    }
    // In code page 1252 the last two differ only in letter case.
    assert_eq!(table([b"1", b"\xc0\xee", b"\xe0\xee"]).solved().0.buses.len(), 3);
}
