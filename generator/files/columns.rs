//! Which column of a file holds which input, and in what unit.

use super::value::{angle_unit, is_value};
use crate::{
    error::{Result, refuse},
    number::AngleUnit,
    request::RequestedPort,
};

/// What the two parts of a vector are also called.
const PARTS: [&[&str]; 2] = [&["x", "re", "i", "real"], &["y", "im", "q", "imag"]];

/// What programs write for a value that they lack.
const MISSING: [&str; 5] = ["na", "n/a", "null", "none", "missing"];

/// The inputs that are angles whatever the request.
const ANGLES: [&str; 3] = ["angle", "phase", "m"];

pub(super) struct Columns {
    /// For each input, its place and the unit of its bare numbers.
    pub inputs: Vec<(usize, AngleUnit)>,
    count: usize,
    is_named: bool,
}

/// A heading such as `Angle [deg]`, as its name and unit.
pub(super) fn name_and_unit(heading: &str) -> (String, &str) {
    let (name, unit) = heading.split_once(['(', '[']).unwrap_or((heading, ""));
    let name = name.trim().to_lowercase();
    (name.strip_prefix("in_").unwrap_or(&name).to_owned(), unit)
}

fn unit_of(port: &RequestedPort, written: &str) -> Option<AngleUnit> {
    angle_unit(written.trim_matches(['(', ')', '[', ']', ' '])).filter(|_| ANGLES.contains(&port.name))
}

/// Such as `mV` or `m/s2`, and not a lost value or a mistyped one.
pub(super) fn is_unit(cell: &str) -> bool {
    let is_digit = |mark: char| mark.is_numeric() && !"¹²³".contains(mark);
    let (digits, leads) = (cell.matches(is_digit).count(), cell.starts_with(is_digit) && !cell.starts_with("1/"));
    let is_numeric = digits > 1 || digits == 1 && (leads || cell.contains(['.', ','])) || is_value(cell);
    !is_numeric && !cell.starts_with('#') && !MISSING.contains(&cell.to_lowercase().as_str())
}

impl Columns {
    /// The inputs in their own order, after so many labels.
    pub fn in_order(ports: &[RequestedPort], labels: usize) -> Columns {
        let inputs = (labels..).zip(ports.iter().map(|port| port.unit)).collect();
        Columns { inputs, count: labels + ports.len(), is_named: false }
    }

    /// `None` unless the cells name every input.
    pub fn of_header(ports: &[RequestedPort], cells: &[String]) -> Option<Columns> {
        let headings: Vec<_> = cells.iter().map(|cell| name_and_unit(cell)).collect();
        let column = |port: &RequestedPort, spelling: Option<usize>| {
            let part = PARTS.iter().find(|names| names.contains(&port.name) && ports.len() > 1);
            let wanted = part.zip(spelling).map_or(port.name, |(names, spelling)| names[spelling]);
            let place = headings.iter().position(|(name, _)| name.eq_ignore_ascii_case(wanted))?;
            Some((place, unit_of(port, headings[place].1).unwrap_or(port.unit)))
        };
        let mut spellings = [None].into_iter().chain((0..PARTS[0].len()).map(Some));
        let inputs = spellings.find_map(|spelling| ports.iter().map(|port| column(port, spelling)).collect())?;
        Some(Columns { inputs, count: cells.len(), is_named: true })
    }

    /// The inputs' cells of a row; those that it lacks are empty.
    pub fn cells<'a>(&self, row: &'a [String]) -> impl Iterator<Item = &'a str> {
        self.inputs.iter().map(|(place, _)| row.get(*place).map_or("", String::as_str))
    }

    /// Takes a row of units, if this is one.
    pub fn take_units(&mut self, ports: &[RequestedPort], row: &[String]) -> bool {
        let cells: Vec<&str> = self.cells(row).collect();
        // A word before a number makes one cell too many.
        let has_stray_value = row.iter().skip(self.count).any(|cell| is_value(cell));
        let are_units =
            !has_stray_value && cells.iter().all(|cell| is_unit(cell)) && cells.iter().any(|cell| !cell.is_empty());
        for (((_, unit), port), cell) in self.inputs.iter_mut().zip(ports).zip(cells).filter(|_| are_units) {
            *unit = unit_of(port, cell).unwrap_or(*unit);
        }
        are_units
    }

    /// Refuses a row with too many cells, or too few.
    pub fn check(&self, ports: &[RequestedPort], row: &[String]) -> Result<()> {
        let names = || ports.iter().map(|port| port.name).collect::<Vec<_>>().join(", ");
        if row.len() > self.count {
            refuse!(
                "there are {} values where {} belong (the inputs are {}); name the columns in a header, and with decimal commas, separate values by semicolons",
                row.len(),
                self.count,
                names()
            );
        }
        match ports.iter().zip(self.cells(row)).find(|(_, cell)| cell.is_empty()) {
            Some((port, _)) if self.is_named => {
                refuse!("the column of `{}` is empty; fill it in, or remove the row", port.name)
            }
            Some((port, _)) => refuse!(
                "there is no value for `{}` (the inputs are {}); fill it in, and separate values by commas, semicolons, tabs or spaces",
                port.name,
                names()
            ),
            None => Ok(()),
        }
    }
}
