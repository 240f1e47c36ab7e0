//! Carrying out the commands of a script.

use std::borrow::Cow;
use std::collections::HashMap;

use pmuplan_grid::{Error, Result};

use super::circuit::{Circuit, Place, Role};
use super::disk::{Disk, folder_of, is_absolute};
use super::elements::Vsource;
use super::solve::Solutions;
use super::syntax::{self, excerpt};
use super::value::Value;
use super::{Outcome, classes, earlier, limits, set, solve};
use crate::{Files, text};

/// In OpenDSS's order, which settles what an abbreviation means.
const COMMANDS: &str = "new edit more m ~ select save show solve enable disable plot reset compile \
    set dump open close redirect help quit ? next panel sample clear about calcvoltagebases \
    setkvbase buildy get init export fileedit voltages currents powers seqvoltages seqcurrents \
    seqpowers losses phaselosses cktlosses allocateloads formedit totals capacity classes \
    userclasses zsc zsc10 zscrefresh ysc puvoltages varvalues varnames buscoords makebuslist \
    makeposseq reduce interpolate alignfile top rotate vdiff summary distribute di_plot \
    comparecases yearlycurves cd visualize closedi doscmd estimate reconductor _initsnap \
    _solvenocontrol _samplecontrols _docontrolactions _showcontrolqueue _solvedirect _solvepflow \
    addbusmarker uuids guids setloadandgenkv cvrtloadshapes nodediff rephase setbusxy \
    updatestorage obfuscate latlongcoords batchedit pstcalc variable reprocessbuses \
    clearbusmarkers relcalc var cleanup finishtimestep nodelist connect disconnect remove \
    calcincmatrix calcincmatrix_o refine_buslevels calclaplacian exportoverloads \
    exportvviolations zsc012 allpceatbus allpdeatbus totalpowers giscoords clearall comhelp \
    newactor wait solveall abort clone";

/// OpenDSS's voltage bases, where a script calculates them without having listed any.
const USUAL_BASES_KV: [f64; 7] = [0.208, 0.48, 12.47, 24.9, 34.5, 115.0, 230.0];

type Operands<'a> = [(&'a str, Value<'a>)];

pub fn command_named(word: &str) -> Option<&'static str> {
    syntax::lookup(COMMANDS, word).map(|(_, command)| command)
}

pub fn run(files: &dyn Files, master: &str) -> Result<Circuit> {
    let bytes = crate::files::read(files, master)?;
    let run_with = |meant_hz, to_carry_out| {
        let solutions = Solutions::carrying_out(to_carry_out);
        let mut interpreter = Interpreter { meant_hz, solutions, ..Interpreter::default() };
        interpreter.clear();
        interpreter.run_file(&Disk::new(files), master, &bytes)?;
        interpreter.finish().map_err(|cause| Error::in_file(master, cause))
    };
    let mut circuit = run_with(None, Vec::new())?;
    let meant_hz = Vsource::frequency_meant(&circuit);
    let mut to_carry_out = circuit.earlier.superseded.clone();
    let too_many = to_carry_out.len() > earlier::MOST_SOLUTIONS;
    if too_many {
        to_carry_out.clear();
    }
    if meant_hz.is_some() || !to_carry_out.is_empty() {
        circuit = run_with(meant_hz, to_carry_out)?;
    }
    if let Some(hz) = meant_hz {
        let remark = format!(
            "the script does not set {hz} Hz as the default before New Circuit, which leaves \
             OpenDSS with no voltage; it is read as if it did"
        );
        circuit.notes.add("The frequency", &remark);
    }
    if too_many {
        let remark = "the script solves too often to follow, so they settle once, on the \
            circuit as it is left; OpenDSS carries their positions over from earlier solutions";
        circuit.notes.add("Regulators and switched capacitors", remark);
        // Even if the script ends by freezing them, they have acted.
        circuit.options.controls_on = true;
    }
    Ok(circuit)
}

#[derive(Default)]
struct Interpreter {
    circuit: Circuit,
    /// The last circuit that `Clear` removed, until another begins.
    cleared: Option<Circuit>,
    /// The default frequency, where the script sets it too late.
    meant_hz: Option<f64>,
    /// The scripts that are open, outermost first.
    open: Vec<String>,
    variables: HashMap<String, (String, bool)>,
    solutions: Solutions,
}

/// A script that a line asks for.
struct Include {
    path: String,
    bytes: Vec<u8>,
    /// `Compile` leaves its folder as the current one, where `Redirect` comes back.
    stays: bool,
}

impl Interpreter {
    fn run_file(&mut self, disk: &Disk, path: &str, bytes: &[u8]) -> Result<()> {
        self.open.push(path.into());
        disk.folder.replace(folder_of(path));
        let mut place = Place { file: path.into(), line: 0 };
        for (number, line) in syntax::lines(&text::decode(bytes)) {
            place.line = number;
            let outcome = self.run_line(disk, line, &place);
            if let Some(include) = outcome.map_err(|cause| Error::at_line(path, number, cause))? {
                let folder = disk.folder.take();
                self.run_file(disk, &include.path, &include.bytes)?;
                disk.folder.replace(if include.stays { folder_of(&include.path) } else { folder });
            }
        }
        self.open.pop();
        Ok(())
    }

    fn run_line(&mut self, disk: &Disk, line: &str, place: &Place) -> Outcome<Option<Include>> {
        let continued = line.strip_prefix('~');
        let mut parameters = Vec::new();
        for parameter in syntax::parameters(continued.unwrap_or(line)) {
            if parameters.len() == limits::PARAMETERS {
                return Err(format!("the line has more than {} values", limits::PARAMETERS));
            }
            self.circuit.budget.spend(1)?;
            parameters.push((parameter.name, self.expand(parameter.text, parameter.quoted)?));
        }
        let mut operands: Vec<_> = parameters
            .iter()
            .map(|(name, (text, quoted))| (*name, Value { text, quoted: *quoted, disk }))
            .collect();
        match operands.first().copied() {
            _ if continued.is_some() => self.command("more", &operands, place)?,
            None => {}
            // A row of commas, as a spreadsheet saves a blank line.
            Some(("", _)) if operands.iter().all(|(_, value)| value.text.is_empty()) => {}
            Some(("", word)) => {
                let command = command_named(word.text).ok_or_else(|| word.not("a command"))?;
                if matches!(command, "redirect" | "compile") {
                    return self.include(operand(&operands, 1)?, command == "compile").map(Some);
                }
                self.command(command, &operands[1..], place)?;
            }
            Some((path, _)) => {
                if let Some((title, property)) = path.rsplit_once('.') {
                    self.circuit.active = Some(self.circuit.find_titled(title)?);
                    operands[0].0 = property;
                }
                self.command("more", &operands, place)?;
            }
        }
        Ok(None)
    }

    /// Puts the values of `@variables` in their places.
    fn expand<'a>(&self, text: &'a str, mut quoted: bool) -> Outcome<(Cow<'a, str>, bool)> {
        if self.variables.is_empty() || !text.contains('@') {
            return Ok((text.into(), quoted));
        }
        let mut expanded = String::new();
        for word in text.split_inclusive([' ', '\t', ',', '|']) {
            let (name, rest) =
                word.split_at(word.find([' ', '\t', ',', '|', '.', '^']).unwrap_or(word.len()));
            match self.variables.get(&name.to_lowercase()) {
                Some((value, was_quoted)) => {
                    self.circuit.budget.spend(value.len())?;
                    quoted |= was_quoted;
                    expanded.extend([value, rest]);
                }
                None => expanded.push_str(word),
            }
        }
        Ok((expanded.into(), quoted))
    }

    fn include(&mut self, name: &Value, stays: bool) -> Outcome<Include> {
        let (path, bytes) = name.disk.open(name.text)?;
        if self.open.contains(&path) {
            return Err(format!("'{path}' includes itself, in a loop"));
        }
        if self.open.len() == limits::NESTING {
            return Err(format!("scripts are nested more than {} deep", limits::NESTING));
        }
        if is_absolute(name.text) && !path.eq_ignore_ascii_case(&name.text.replace('\\', "/")) {
            self.circuit.notes.add(&path, "read in place of a full path that does not exist here");
        }
        Ok(Include { path, bytes, stays })
    }

    fn command(&mut self, command: &str, operands: &Operands, place: &Place) -> Outcome {
        let circuit = &mut self.circuit;
        let first = || operand(operands, 0);
        match command {
            "new" => self.create(first()?.text, &operands[1..], place)?,
            "edit" => edit(circuit, first()?.text, &operands[1..])?,
            "more" | "m" | "~" => {
                circuit.edit(circuit.active.ok_or("there is no object to continue")?, operands)?;
            }
            "batchedit" => batch_edit(circuit, first()?, &operands[1..])?,
            "select" => circuit.active = Some(circuit.find_titled(first()?.text)?),
            "enable" | "disable" => enable(circuit, first()?.text, command == "enable")?,
            "open" | "close" => switch(circuit, operands, command == "open")?,
            "set" | "solve" | "solveall" => {
                for (name, value) in operands.iter().filter(|(_, value)| !value.text.is_empty()) {
                    set::set(circuit, name, value)?;
                }
                if command != "set" {
                    self.solutions.solve(circuit)?;
                }
            }
            "reset" if first().map_or(true, |what| what.initial() == 'c') => {
                solve::reset_controls(circuit)?
            }
            "calcvoltagebases" => {
                solve::refresh(circuit)?;
                circuit.base_kv = HashMap::new();
                if circuit.options.voltage_bases_kv.is_empty() {
                    circuit.options.voltage_bases_kv = USUAL_BASES_KV.into();
                }
            }
            "setkvbase" => {
                let (kv, to_neutral) = (operand(operands, 1)?.positive()?, operands[1].0);
                let scale = if to_neutral.eq_ignore_ascii_case("kvln") { 3f64.sqrt() } else { 1.0 };
                circuit.base_kv.insert(first()?.name()?, kv * scale);
            }
            "buscoords" | "latlongcoords" => read_positions(circuit, first()?, command),
            "setbusxy" => {
                let along = |axis: &str, usual| match operands
                    .iter()
                    .find(|(name, _)| name.eq_ignore_ascii_case(axis))
                {
                    Some((_, value)) => value.number(),
                    None => operand(operands, usual)?.number(),
                };
                circuit.positions.insert(first()?.name()?, [along("x", 1)?, along("y", 2)?]);
            }
            "cd" => drop(first()?.disk.change_folder(first()?.text)?),
            "var" => {
                for (name, value) in operands.iter().filter(|(name, _)| name.starts_with('@')) {
                    self.variables.insert(name.to_lowercase(), (value.text.into(), value.quoted));
                }
            }
            "clear" | "clearall" => self.clear(),
            "allocateloads" | "estimate" | "capacity" | "distribute" | "makeposseq" | "reduce"
            | "reconductor" | "rephase" | "remove" | "setloadandgenkv" => {
                let remark = "would change the circuit, but is not carried out; \
                    run Save Circuit in OpenDSS and open what it writes";
                circuit.notes.add(&format!("The command {command}"), remark);
            }
            _ => {}
        }
        Ok(())
    }

    fn clear(&mut self) {
        let mut old = std::mem::replace(&mut self.circuit, Circuit::new(classes::CLASSES));
        self.circuit.budget = std::mem::take(&mut old.budget);
        let hz = self.meant_hz.unwrap_or(old.options.base_frequency_hz);
        (self.circuit.options.base_frequency_hz, self.circuit.options.frequency_hz) = (hz, hz);
        if old.has_source() {
            self.cleared = Some(old);
        }
    }

    /// The circuit as one more `Solve` would find it.
    fn finish(mut self) -> Outcome<Circuit> {
        let mut circuit = self.circuit;
        if let Some(cleared) = self.cleared {
            let budget = circuit.budget;
            circuit = cleared;
            circuit.budget = budget;
            circuit.notes.add("The last Clear", "passed over, since no circuit follows it");
        }
        if circuit.options.controls_on {
            self.solutions.move_switches(&mut circuit)?;
        }
        Ok(circuit)
    }

    fn create(&mut self, title: &str, properties: &Operands, place: &Place) -> Outcome {
        let circuit = &mut self.circuit;
        let (class, name) = circuit.split_title(title)?;
        let has_circuit = circuit.has_source();
        let object = if title.to_lowercase().starts_with("circuit.") {
            if has_circuit {
                return Err("a second circuit begins without Clear".into());
            }
            self.cleared = None;
            let source = circuit.create(class, "source", place)?;
            let bus = super::wiring::Connection::to_bus("sourcebus".into());
            circuit.objects[source].wiring.connect(0, Some(bus));
            source
        } else if has_circuit || class.role == Role::Data {
            circuit.create(class, name, place)?
        } else {
            let title = excerpt(title);
            return Err(format!("{title} comes before New Circuit; is this the master file?"));
        };
        circuit.edit(object, properties)
    }
}

fn operand<'a>(operands: &'a Operands, at: usize) -> Outcome<&'a Value<'a>> {
    operands.get(at).map(|(_, value)| value).ok_or_else(|| "the command is incomplete".into())
}

/// OpenDSS passes over an edit of what does not exist, and so real models have them.
fn edit(circuit: &mut Circuit, title: &str, properties: &Operands) -> Outcome {
    circuit.split_title(title)?;
    if let Ok(object) = circuit.find_titled(title) {
        return circuit.edit(object, properties);
    }
    circuit.notes.add(&excerpt(title), "edited, but not defined");
    circuit.active = None;
    Ok(())
}

fn batch_edit(circuit: &mut Circuit, target: &Value, properties: &Operands) -> Outcome {
    let (class, pattern) = circuit.split_title(limits::short(target.text)?)?;
    let matcher =
        regex_lite::RegexBuilder::new(pattern).case_insensitive(true).size_limit(1 << 16).build();
    let matcher = matcher.map_err(|_| target.not("a class and a regular expression"))?;
    for object in circuit.of_class(class.name)? {
        let name = &circuit.objects[object].name;
        circuit.budget.spend(name.len() * pattern.len() / 64)?;
        if matcher.is_match(name) {
            circuit.edit(object, properties)?;
        }
    }
    Ok(())
}

fn enable(circuit: &mut Circuit, title: &str, enabled: bool) -> Outcome {
    let objects = match circuit.split_title(title)? {
        (class, "*") => circuit.of_class(class.name)?,
        _ => circuit.find_titled(title).into_iter().collect(),
    };
    if objects.is_empty() && !title.ends_with('*') {
        circuit.notes.add(&excerpt(title), "enabled or disabled, but not defined");
    }
    for object in objects {
        circuit.objects[object].enabled = enabled;
        circuit.earlier.circuit_changed();
    }
    Ok(())
}

/// `Open Line.a 2 3`: terminal 2, conductor 3. Conductor 0 is every phase.
fn switch(circuit: &mut Circuit, operands: &Operands, open: bool) -> Outcome {
    let object = circuit.find_titled(operand(operands, 0)?.text)?;
    let number = |at, most| operand(operands, at).map_or(Ok(0), |value| value.whole(0, most));
    let target = &circuit.objects[object];
    let terminal = number(1, target.model.levels(target).len().max(2))?.saturating_sub(1);
    circuit.switch(object, terminal, number(2, limits::CONDUCTORS)?.checked_sub(1), open);
    circuit.active = Some(object);
    Ok(())
}

/// Coordinates change no result, so a fault in them is only a warning.
fn read_positions(circuit: &mut Circuit, file: &Value, command: &str) {
    let (path, bytes) = match file.disk.open(file.text) {
        Ok(found) => found,
        Err(cause) => return circuit.notes.add("Bus coordinates", &cause),
    };
    let mut found = 0;
    for (_, line) in syntax::lines(&text::decode(&bytes)) {
        // Semicolons between the cells go with commas in the numbers.
        let line =
            if line.contains(';') { line.replace(',', ".").replace(';', ",") } else { line.into() };
        let mut cells = syntax::parameters(&line).map(|cell| cell.text);
        let Some(bus) = cells.next() else { continue };
        let mut number = || cells.next()?.parse().ok().filter(|number: &f64| number.is_finite());
        if let (Some(x), Some(y)) = (number(), number()) {
            let position = if command == "latlongcoords" { [y, x] } else { [x, y] };
            circuit.positions.insert(bus.to_lowercase(), position);
            circuit.is_geographic = command == "latlongcoords";
            found += 1;
        }
    }
    if found == 0 {
        circuit.notes.add(&path, "holds no bus coordinates");
    }
}
