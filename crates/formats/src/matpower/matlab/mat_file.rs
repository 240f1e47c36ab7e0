//! The variables in a `.mat` file of version 6 or 7, by MathWorks' "MAT-File Format", level 5.

use std::rc::Rc;

use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_zlib_with_limit};

use super::grid::checked_size;
use super::{Fault, Fields, Grid, Value};

const HEADER_BYTES: usize = 128;
const MAX_UNPACKED_BYTES: usize = 256 << 20;
/// In the whole file: numbers and characters, and `ARRAY_COST` for each array.
const MAX_ITEMS: usize = 20_000_000;
const ARRAY_COST: usize = 20;
const MAX_DEPTH: usize = 32;
const DAMAGED: &str = "the .mat file is damaged or cut short";

// The types of elements.
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
const UTF8: u32 = 16;
const UTF16: u32 = 17;
const UTF32: u32 = 18;
// The classes of arrays.
const CELL: u8 = 1;
const STRUCT: u8 = 2;
const CHAR: u8 = 4;
const DOUBLE: u8 = 6;
const UINT64: u8 = 15;
const OPAQUE: u8 = 17;
const IS_COMPLEX: u32 = 0x800;

type Result<T> = std::result::Result<T, String>;

pub(in crate::matpower) fn is_mat_file(bytes: &[u8]) -> bool {
    bytes.starts_with(b"MATLAB 5.0 MAT-file")
}

/// With the number of bytes that were unpacked for them.
pub(in crate::matpower) fn saved_variables(bytes: &[u8]) -> Result<(Fields, usize)> {
    let (header, mut rest) = bytes.split_at_checked(HEADER_BYTES).ok_or(DAMAGED)?;
    let is_big_endian = match header[HEADER_BYTES - 4..] {
        [0, 1, b'I', b'M'] => false,
        [1, 0, b'M', b'I'] => true,
        _ => return Err("this is no .mat file of version 6 or 7; save it with -v7".into()),
    };
    let mut reader = Reader { is_big_endian, items: 0 };
    let (mut variables, mut unpacked_bytes) = (Fields::new(), 0);
    while !rest.is_empty() {
        let mut element = reader.element(&mut rest)?;
        let unpacked;
        if element.kind == COMPRESSED {
            unpacked = unpack(element.data, MAX_UNPACKED_BYTES - unpacked_bytes)?;
            unpacked_bytes += unpacked.len();
            element = reader.element(&mut &unpacked[..])?;
        }
        let (name, value) = reader.array(element, 0)?;
        // MATLAB keeps the contents of objects in an array without a name.
        variables.extend((!name.is_empty()).then_some((name, value)));
    }
    Ok((variables, unpacked_bytes))
}

fn unpack(data: &[u8], limit: usize) -> Result<Vec<u8>> {
    decompress_to_vec_zlib_with_limit(data, limit).map_err(|error| match error.status {
        TINFLStatus::HasMoreOutput => format!("it unpacks to over {} MB", MAX_UNPACKED_BYTES >> 20),
        _ => DAMAGED.into(),
    })
}

#[derive(Clone, Copy)]
struct Element<'a> {
    kind: u32,
    data: &'a [u8],
}

struct Reader {
    is_big_endian: bool,
    items: usize,
}

impl Reader {
    fn spend(&mut self, items: usize) -> Result<()> {
        self.items = self.items.saturating_add(items);
        if self.items > MAX_ITEMS {
            Err(format!("it holds over {MAX_ITEMS} values"))
        } else {
            Ok(())
        }
    }

    fn little_endian<const N: usize>(&self, mut bytes: [u8; N]) -> [u8; N] {
        if self.is_big_endian {
            bytes.reverse();
        }
        bytes
    }

    fn word(&self, bytes: &[u8]) -> Result<u32> {
        Ok(u32::from_le_bytes(self.little_endian(*bytes.first_chunk().ok_or(DAMAGED)?)))
    }

    /// Takes one from the start of `rest`.
    fn element<'a>(&self, rest: &mut &'a [u8]) -> Result<Element<'a>> {
        let (tag, body) = rest.split_at_checked(8).ok_or(DAMAGED)?;
        let kind = self.word(tag)?;
        // Up to four bytes fit in the tag itself, with their number beside the type.
        if kind > 0xffff {
            *rest = body;
            let data = tag[4..].get(..(kind >> 16) as usize).ok_or(DAMAGED)?;
            return Ok(Element { kind: kind & 0xffff, data });
        }
        let data = body.get(..self.word(&tag[4..])? as usize).ok_or(DAMAGED)?;
        let padded = if kind == COMPRESSED { data.len() } else { data.len().next_multiple_of(8) };
        *rest = body.get(padded..).unwrap_or_default();
        Ok(Element { kind, data })
    }

    /// MATLAB stores whole numbers in the smallest type that holds them, whatever their class.
    fn numbers(&mut self, Element { kind, data }: Element) -> Result<Vec<f64>> {
        match kind {
            1 => self.each(data, |bytes| i8::from_le_bytes(bytes).into()),
            2 => self.each(data, |bytes| u8::from_le_bytes(bytes).into()),
            3 => self.each(data, |bytes| i16::from_le_bytes(bytes).into()),
            4 | UTF16 => self.each(data, |bytes| u16::from_le_bytes(bytes).into()),
            5 => self.each(data, |bytes| i32::from_le_bytes(bytes).into()),
            6 | UTF32 => self.each(data, |bytes| u32::from_le_bytes(bytes).into()),
            7 => self.each(data, |bytes| f32::from_le_bytes(bytes).into()),
            9 => self.each(data, f64::from_le_bytes),
            12 => self.each(data, |bytes| i64::from_le_bytes(bytes) as f64),
            13 => self.each(data, |bytes| u64::from_le_bytes(bytes) as f64),
            UTF8 => {
                self.spend(data.len())?;
                Ok(String::from_utf8_lossy(data).chars().map(|c| u32::from(c).into()).collect())
            }
            _ => Err(DAMAGED.into()),
        }
    }

    fn each<const N: usize>(&mut self, data: &[u8], read: fn([u8; N]) -> f64) -> Result<Vec<f64>> {
        self.spend(data.len() / N)?;
        Ok(data.as_chunks().0.iter().map(|&bytes| read(self.little_endian(bytes))).collect())
    }

    fn next_numbers(&mut self, rest: &mut &[u8]) -> Result<Vec<f64>> {
        self.numbers(self.element(rest)?)
    }

    /// Its name and value. One of a kind that no case needs is unknown, and matters only if used.
    fn array(&mut self, element: Element, depth: usize) -> Result<(String, Value)> {
        self.spend(ARRAY_COST)?;
        let rest = &mut &*element.data;
        if element.kind != MATRIX {
            return Err(DAMAGED.into());
        } else if depth > MAX_DEPTH {
            return Err(format!("its values are nested over {MAX_DEPTH} deep"));
        } else if rest.is_empty() {
            return Ok(Default::default());
        }
        let flags = self.word(self.element(rest)?.data)?;
        let class = flags as u8;
        let sides = if class == OPAQUE { Vec::new() } else { self.next_numbers(rest)? };
        let name = name(self.element(rest)?.data);
        let unknown = |what: &str| Value::Unknown(Rc::new(Fault::from(format!("it is {what}"))));
        let [rows, columns] = match sides[..] {
            [rows, columns] => [rows as usize, columns as usize],
            [] => return Ok((name, unknown("an object, such as a table; save a plain matrix"))),
            _ => return Ok((name, unknown("an array of more than two dimensions"))),
        };
        let count = match checked_size(rows, columns) {
            Ok(count) => count,
            Err(fault) => return Ok((name, unknown(&format!("too large: {}", fault.cause)))),
        };
        let value = match class {
            CELL => {
                let cells = (0..count).map(|_| self.member(rest, depth));
                Value::Cells(Rc::new(grid(rows, columns, cells.collect::<Result<_>>()?)?))
            }
            STRUCT if count == 1 => Value::Struct(Rc::new(self.fields(rest, depth)?)),
            CHAR if count == 0 => Value::Text("".into()),
            CHAR => match grid(rows, columns, self.next_numbers(rest)?) {
                Ok(codes) => self.text(&codes)?,
                // Writers differ in how they count characters that take several bytes.
                Err(_) => unknown("text of another length than it states"),
            },
            DOUBLE..=UINT64 => {
                let real = grid(rows, columns, self.next_numbers(rest)?)?;
                let imaginary =
                    if flags & IS_COMPLEX == 0 { Vec::new() } else { self.next_numbers(rest)? };
                if imaginary.iter().all(|&part| part == 0.0) {
                    real.into()
                } else {
                    unknown("complex")
                }
            }
            _ => unknown("a sparse matrix, an object or an array of structs"),
        };
        Ok((name, value))
    }

    fn member(&mut self, rest: &mut &[u8], depth: usize) -> Result<Value> {
        Ok(self.array(self.element(rest)?, depth + 1)?.1)
    }

    fn fields(&mut self, rest: &mut &[u8], depth: usize) -> Result<Fields> {
        let width = self.word(self.element(rest)?.data)?.max(1) as usize;
        let names = self.element(rest)?.data.chunks(width);
        names.map(|bytes| Ok((name(bytes), self.member(rest, depth)?))).collect()
    }

    /// Several rows become a list of texts.
    fn text(&mut self, codes: &Grid<f64>) -> Result<Value> {
        self.spend(ARRAY_COST * codes.rows)?;
        let letter = |code: f64| char::from_u32(code as u32).unwrap_or(char::REPLACEMENT_CHARACTER);
        let row = |row| (0..codes.columns).map(|at| letter(codes.at(row, at))).collect::<String>();
        let mut rows: Vec<_> = (0..codes.rows).map(|at| Value::Text(row(at).into())).collect();
        Ok(if rows.len() == 1 { rows.remove(0) } else { Value::Cells(Rc::new(Grid::column(rows))) })
    }
}

fn name(bytes: &[u8]) -> String {
    bytes.iter().take_while(|&&byte| byte != 0).take(200).map(|&byte| char::from(byte)).collect()
}

fn grid<T>(rows: usize, columns: usize, items: Vec<T>) -> Result<Grid<T>> {
    if items.len() != rows * columns {
        return Err(DAMAGED.into());
    }
    Ok(Grid { rows, columns, items, lines: Vec::new() })
}
