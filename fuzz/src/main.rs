//! The fuzz targets, of which `FUZZ_TARGET` names one. Any answer or refusal passes; a panic, a
//! hang or a flood of memory fails.

#![no_main]

use std::io::Write;
use std::sync::LazyLock;

use pmuplan_engine::formats::{MemoryFiles, OpenOptions, Opened, Topic, open};
use pmuplan_engine::scenario::Scenario;
use pmuplan_engine::survey;

static TARGET: LazyLock<String> =
    LazyLock::new(|| std::env::var("FUZZ_TARGET").unwrap_or_default());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match TARGET.as_str() {
    "table" => open_all(&bundle("a.csv", bytes)),
    "matpower" => open_all(&bundle("a.m", bytes)),
    "opendss" => open_all(&bundle("a.dss", bytes)),
    "pandapower" | "scenario" => open_all(&[("a.json", bytes)]),
    "mat" | "xls" | "zip" => open_all(&[("a", bytes)]),
    // Zipped afterwards, since no mutation of a zip would get past its checksums.
    "xlsx" | "ods" => open_all(&[("a", &zip(&bundle("mimetype", bytes)))]),
    "readings" => _ = pmuplan_formats::readings::read("a.csv", bytes),
    other => panic!("there is no target '{other}'"),
});

/// Several files in one input: a line `==> name` starts each after the first.
fn bundle<'a>(mut name: &'a str, bytes: &'a [u8]) -> Vec<(&'a str, &'a [u8])> {
    let (mut files, mut start, mut end) = (Vec::new(), 0, 0);
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        if let Some(Ok(next)) = line.strip_prefix(b"==> ").map(str::from_utf8) {
            files.push((name, &bytes[start..end]));
            (name, start) = (next.trim(), end + line.len());
        }
        end += line.len();
    }
    files.push((name, &bytes[start..]));
    files
}

fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = rawzip::ZipArchiveWriter::new(Vec::new());
    for &(name, bytes) in files {
        let Ok((mut entry, config)) = archive.new_file(name).start() else { continue };
        let mut writer = config.wrap(&mut entry);
        writer.write_all(bytes).unwrap();
        let (_, descriptor) = writer.finish().unwrap();
        entry.finish(descriptor).unwrap();
    }
    archive.finish().unwrap()
}

/// Opens the files as the page would, takes each proposal, and solves the power flow.
fn open_all(contents: &[(&str, &[u8])]) {
    let (mut files, mut options) = (MemoryFiles::default(), OpenOptions::default());
    contents.iter().for_each(|&(name, bytes)| files.insert(name, bytes));
    for _ in Topic::ALL {
        let scenario = match open(&files, "", &options) {
            Ok(Opened::Feeder(feeder)) => Scenario::new(*feeder),
            Ok(Opened::Scenario(scenario)) => *scenario,
            Ok(Opened::Query(query)) => {
                let before = options.clone();
                for one in [&query].into_iter().chain(&query.further) {
                    let answer = one.proposal.as_ref().or(one.choices.first());
                    options.answer(one.topic, answer.map_or("1", String::as_str));
                }
                if options == before { return } else { continue }
            }
            Err(_) => return,
        };
        if let Ok(feeder) = scenario.load_feeder() {
            _ = survey(&feeder, &scenario.conditions);
        }
        return;
    }
}
