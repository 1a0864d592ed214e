//! The two Python objects that qpsolvers pickles into an `.npz` file: `None`, and a SciPy sparse matrix.
//!
//! A pickle is a program for a stack machine. Here its calls are recorded and never made, and the
//! record must have one of those two forms. Any other instruction or name is refused.

use std::collections::HashMap;

use super::array::{Array, Numbers, Order};
use super::bytes::Bytes;
use super::npy::numbers;
use crate::format::diagnostics::{Fault, ReadErrorKind, refuse};
use crate::message::quoted;

/// A sparse matrix of any size takes some three hundred instructions.
const MAX_INSTRUCTIONS: usize = 2000;

const WAY_OUT: &str = "only None and SciPy's CSC, CSR and COO matrices are read, and nothing is executed";

/// The functions and classes that a pickle may name.
#[derive(Clone, Copy, PartialEq)]
enum Name {
    Reconstruct,
    Ndarray,
    Dtype,
    Scalar,
    Compressed(Order),
    Coordinates,
}

impl Name {
    fn parse(module: &str, name: &str) -> Result<Self, Fault> {
        let is_multiarray = matches!(module, "numpy.core.multiarray" | "numpy._core.multiarray");
        let layout = module.strip_prefix("scipy.sparse.").map(|rest| rest.trim_start_matches('_'));
        Ok(match (layout, name) {
            (_, "_reconstruct") if is_multiarray => Self::Reconstruct,
            (_, "scalar") if is_multiarray => Self::Scalar,
            (_, "ndarray") if module == "numpy" => Self::Ndarray,
            (_, "dtype") if module == "numpy" => Self::Dtype,
            (Some("csc"), "csc_matrix" | "csc_array") => Self::Compressed(Order::Columns),
            (Some("csr"), "csr_matrix" | "csr_array") => Self::Compressed(Order::Rows),
            (Some("coo"), "coo_matrix" | "coo_array") => Self::Coordinates,
            _ => refuse!(Unsupported, "its pickle names {}; {WAY_OUT}", quoted(&format!("{module}.{name}"))),
        })
    }
}

/// The position of an object among those of its pickle. Objects may be shared, so none owns another.
type Id = usize;

enum Object<'a> {
    None,
    Integer(i64),
    Text(&'a str),
    Bytes(&'a [u8]),
    /// A tuple, a list, or a dictionary's keys and values in turn.
    Items(Vec<Id>),
    Name(Name),
    Call {
        name: Name,
        arguments: Id,
        state: Option<Id>,
    },
}

/// Reads a pickled array without dimensions, whose one entry is `None` or a sparse matrix.
pub(super) fn read(pickle: &[u8]) -> Result<Option<Array>, Fault> {
    let mut machine = Machine::default();
    let root = machine.run(Bytes(pickle))?;
    let [_, _, _, _, content] = machine.tuple(machine.call(root, Name::Reconstruct)?.1)?;
    let [entry] = machine.tuple(content)?;
    match machine.objects[entry] {
        Object::None => Ok(None),
        Object::Call { name, state: Some(fields), .. } => machine.sparse(name, fields).map(Some),
        _ => Err(unexpected()),
    }
}

fn unexpected() -> Fault {
    Fault::new(
        ReadErrorKind::Unsupported,
        format!("its pickle is damaged, or holds another object; {WAY_OUT}"),
    )
}

fn text(bytes: &[u8]) -> Result<&str, Fault> {
    str::from_utf8(bytes).map_err(|_| unexpected())
}

fn line<'a>(bytes: &mut Bytes<'a>) -> Result<&'a str, Fault> {
    let length = memchr::memchr(b'\n', bytes.0).ok_or_else(unexpected)?;
    text(&bytes.take(length + 1)?[..length])
}

#[derive(Default)]
struct Machine<'a> {
    objects: Vec<Object<'a>>,
    stack: Vec<Id>,
    marks: Vec<usize>,
    memo: HashMap<usize, Id>,
}

impl<'a> Machine<'a> {
    /// Follows the instructions of protocols 3 and 4, and returns the object that they describe.
    fn run(&mut self, mut bytes: Bytes<'a>) -> Result<Id, Fault> {
        for _ in 0..MAX_INSTRUCTIONS {
            match bytes.take(1)?[0] {
                b'.' => return self.top(),
                // The protocol's number and the lengths of frames are not needed.
                0x80 => _ = bytes.take(1)?,
                0x95 => _ = bytes.take(8)?,
                b'(' => self.marks.push(self.stack.len()),
                b'q' => self.remember(bytes.number(1)?)?,
                0x94 => self.remember(self.memo.len())?,
                b'h' => self.stack.push(*self.memo.get(&bytes.number(1)?).ok_or_else(unexpected)?),
                b'a' => self.append(1)?,
                b's' => self.append(2)?,
                b'u' => self.marked().and_then(|count| self.append(count))?,
                b'b' => self.set_state()?,
                code => {
                    let object = self.make(code, &mut bytes)?;
                    self.stack.push(self.objects.len());
                    self.objects.push(object);
                }
            }
        }
        Err(unexpected())
    }

    /// Follows an instruction that makes an object.
    fn make(&mut self, code: u8, bytes: &mut Bytes<'a>) -> Result<Object<'a>, Fault> {
        Ok(match code {
            b'N' => Object::None,
            0x88 | 0x89 => Object::Integer(i64::from(code == 0x88)),
            b'K' => Object::Integer(bytes.number(1)? as i64),
            b'M' => Object::Integer(bytes.number(2)? as i64),
            b'J' => Object::Integer((bytes.number(4)? as i32).into()),
            0x8c => Object::Text(text(bytes.counted(1)?)?),
            b'X' => Object::Text(text(bytes.counted(4)?)?),
            b'C' => Object::Bytes(bytes.counted(1)?),
            b'B' => Object::Bytes(bytes.counted(4)?),
            b')' | b']' | b'}' => Object::Items(Vec::new()),
            0x85..=0x87 => Object::Items(self.pop(usize::from(code - 0x84))?),
            b't' => Object::Items(self.marked().and_then(|count| self.pop(count))?),
            b'c' => Object::Name(Name::parse(line(bytes)?, line(bytes)?)?),
            0x93 => {
                let parts = self.pop(2)?;
                Object::Name(Name::parse(self.text(parts[0])?, self.text(parts[1])?)?)
            }
            b'R' | 0x81 => {
                let parts = self.pop(2)?;
                let Object::Name(name) = self.objects[parts[0]] else { return Err(unexpected()) };
                Object::Call { name, arguments: parts[1], state: None }
            }
            _ => return Err(unexpected()),
        })
    }

    fn top(&self) -> Result<Id, Fault> {
        self.stack.last().copied().ok_or_else(unexpected)
    }

    fn pop(&mut self, count: usize) -> Result<Vec<Id>, Fault> {
        let start = self.stack.len().checked_sub(count).ok_or_else(unexpected)?;
        Ok(self.stack.split_off(start))
    }

    /// Removes the last mark, and counts the objects above it.
    fn marked(&mut self) -> Result<usize, Fault> {
        self.marks.pop().and_then(|mark| self.stack.len().checked_sub(mark)).ok_or_else(unexpected)
    }

    fn remember(&mut self, key: usize) -> Result<(), Fault> {
        self.memo.insert(key, self.top()?);
        Ok(())
    }

    fn append(&mut self, count: usize) -> Result<(), Fault> {
        let (more, target) = (self.pop(count)?, self.top()?);
        let Object::Items(items) = &mut self.objects[target] else { return Err(unexpected()) };
        items.extend(more);
        Ok(())
    }

    fn set_state(&mut self) -> Result<(), Fault> {
        let (given, target) = (self.pop(1)?, self.top()?);
        let Object::Call { state, .. } = &mut self.objects[target] else { return Err(unexpected()) };
        *state = Some(given[0]);
        Ok(())
    }

    fn text(&self, id: Id) -> Result<&'a str, Fault> {
        if let Object::Text(text) = self.objects[id] { Ok(text) } else { Err(unexpected()) }
    }

    fn items(&self, id: Id) -> Result<&[Id], Fault> {
        if let Object::Items(items) = &self.objects[id] { Ok(items) } else { Err(unexpected()) }
    }

    fn tuple<const N: usize>(&self, id: Id) -> Result<[Id; N], Fault> {
        self.items(id)?.try_into().map_err(|_| unexpected())
    }

    /// The arguments and the state of an object that `expected` would have made.
    fn call(&self, id: Id, expected: Name) -> Result<(Id, Id), Fault> {
        match self.objects[id] {
            Object::Call { name, arguments, state: Some(state) } if name == expected => {
                Ok((arguments, state))
            }
            _ => Err(unexpected()),
        }
    }

    fn numbers(&self, dtype: Id, data: Id) -> Result<Numbers<'a>, Fault> {
        let (arguments, state) = self.call(dtype, Name::Dtype)?;
        let ([code, _, _], [_, byte_order, ..]) = (self.tuple(arguments)?, self.tuple::<8>(state)?);
        let Object::Bytes(bytes) = self.objects[data] else { return Err(unexpected()) };
        numbers(&format!("{}{}", self.text(byte_order)?, self.text(code)?), bytes)
    }

    fn vector(&self, id: Id) -> Result<Numbers<'a>, Fault> {
        let [_, shape, dtype, _, data] = self.tuple(self.call(id, Name::Reconstruct)?.1)?;
        let [_length] = self.tuple(shape)?;
        self.numbers(dtype, data)
    }

    fn size(&self, id: Id) -> Result<usize, Fault> {
        match self.objects[id] {
            Object::Integer(size) => usize::try_from(size).map_err(|_| unexpected()),
            Object::Call { name: Name::Scalar, arguments, .. } => {
                let [dtype, data] = self.tuple(arguments)?;
                self.numbers(dtype, data)?.index(0)
            }
            _ => Err(unexpected()),
        }
    }

    /// The matrix of a class whose attributes are in the dictionary `fields`.
    fn sparse(&self, class: Name, fields: Id) -> Result<Array, Fault> {
        let (pairs, _) = self.items(fields)?.as_chunks::<2>();
        let field = |key: &str| {
            let found = pairs.iter().rfind(|pair| self.text(pair[0]).is_ok_and(|text| text == key));
            found.map(|pair| pair[1]).ok_or_else(unexpected)
        };
        let [rows, columns] = self.tuple(field("_shape")?)?;
        let (shape, values) = ([self.size(rows)?, self.size(columns)?], self.vector(field("data")?)?);
        match class {
            Name::Compressed(order) => {
                let (starts, indices) = (self.vector(field("indptr")?)?, self.vector(field("indices")?)?);
                Array::compressed(&shape, order, [starts, indices, values])
            }
            Name::Coordinates => {
                let [rows, columns] = match field("coords") {
                    Ok(both) => self.tuple(both)?,
                    Err(_) => [field("row")?, field("col")?],
                };
                Array::coordinates(&shape, [self.vector(rows)?, self.vector(columns)?, values])
            }
            _ => Err(unexpected()),
        }
    }
}
