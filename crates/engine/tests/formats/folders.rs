use std::io::Write;

use pmuplan_engine::formats::Topic;

use crate::{dropped, samples};

pub fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    for &(name, bytes) in files {
        let (mut entry, config) = archive.new_file(name).start().unwrap();
        let mut writer = config.wrap(&mut entry);
        writer.write_all(bytes).unwrap();
        let (_, descriptor) = writer.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap()
}

#[test]
fn the_master_is_found_among_its_parts_and_litter() {
    let script = samples::opendss();
    let (circuit, elements) = script.split_once('\n').unwrap();
    let master = format!("{circuit}\nRedirect ..\\Parts\\ELEMENTS.dss");
    let archive = zip(&[
        ("study/model/Run.dss", master.as_bytes()),
        ("study/parts/elements.dss", elements.as_bytes()),
        ("study/model/lines.csv", samples::table().as_bytes()),
        ("study/notes.txt", b"Ask about bus 7."),
        ("__MACOSX/study/model/._Run.dss", b"\0\x05\x16\x07"),
    ]);
    dropped("study.zip", archive).assert_solves_as(&dropped("a.dss", &script));
}

#[test]
fn with_several_feeders_the_user_chooses() {
    let both = dropped("x/a.m", samples::matpower()).and("x/b.json", samples::pandapower());
    assert_eq!(both.query().choices, ["x/a.m", "x/b.json"]);
    assert_eq!(both.answer(Topic::File, "x/b.json").solved().0.name, "b.json");
}

#[test]
fn names_in_a_zip_match_in_code_page_437_and_however_accents_are_composed() {
    assert_eq!(
        dropped("a.zip", include_bytes!("fixtures/names-437.zip")).solved().0.buses.len(),
        2
    );
    let script = samples::opendss();
    let (circuit, elements) = script.split_once('\n').unwrap();
    for [asked, stored] in [["Süd.dss", "Su\u{308}d.dss"], ["Su\u{308}d.dss", "Süd.dss"]] {
        let master = format!("{circuit}\nRedirect {asked}");
        let archive = zip(&[("Run.dss", master.as_bytes()), (stored, elements.as_bytes())]);
        dropped("a.zip", archive).assert_solves_as(&dropped("a.dss", &script));
    }
}

#[test]
fn bad_archives_are_refused() {
    let archive = zip(&[("a.m", samples::matpower().as_bytes())]);
    dropped("a.zip", &archive[..archive.len() - 30]).assert_refused("damaged");
    let mut flipped = archive.clone();
    flipped[200] ^= 1;
    dropped("a.zip", flipped).assert_refused("a.zip: a.m: the archive is damaged");

    let mut swollen = archive.clone();
    let directory = archive.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    swollen[directory + 27] = 0x7f;
    dropped("a.zip", swollen).assert_refused("64 MB");

    let nested = (0..2).fold(archive, |inner, _| zip(&[("inner.zip", &inner)]));
    dropped("a.zip", nested).assert_refused("nested");
    dropped("a.zip", zip(&[])).assert_refused("found no");
}
