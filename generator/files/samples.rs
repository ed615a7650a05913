//! Samples from CSV or columns of text, a row at a time.

use super::{
    columns::Columns,
    decoded,
    marks::Marks,
    rows::{Row, Rows},
    value::{is_value, read_value_in},
};
use crate::{
    error::{Error, Result},
    number::UBig,
    request::RequestedPort,
};
use std::{
    collections::VecDeque,
    io::{BufReader, Read},
    path::Path,
};

/// The most rows that are read ahead to settle a doubt.
const LOOK_AHEAD: usize = 1000;

/// An iterator over the samples of a file. Rows of text above the first sample are a title, or a header if they name
/// every input; its columns may then come in any order, among others, and a row of units may follow.
pub(crate) struct Samples<'a> {
    rows: Rows<'a>,
    /// Rows that were read ahead. A fault among them waits for its turn.
    waiting: VecDeque<Result<Row>>,
    ports: &'a [RequestedPort],
    raw: bool,
    columns: Columns,
    marks: Marks,
}

/// A value with either decimal mark, in thousands or not.
fn is_numeric(cell: &str) -> bool {
    is_value(&cell.replace(['.', ','], ""))
}

impl<'a> Samples<'a> {
    /// Reads a file, or standard input if there is none or it is `-`.
    pub fn open(path: Option<&Path>, ports: &'a [RequestedPort], raw: bool) -> Result<Samples<'a>> {
        let (bytes, path): (Box<dyn Read + Send>, _) = match path.filter(|path| *path != Path::new("-")) {
            Some(path) => (Box::new(std::fs::File::open(path).map_err(Error::file("read", path))?), path),
            None => (Box::new(std::io::stdin()), Path::new("standard input")),
        };
        let (rows, columns) = (Rows::new(BufReader::new(decoded(bytes)), path), Columns::in_order(ports, 0));
        let mut samples = Samples { rows, waiting: VecDeque::new(), ports, raw, columns, marks: Marks::default() };
        for row in samples.opening()? {
            Samples::learn_from(&mut samples.marks, &samples.columns, &row);
            samples.waiting.push_back(Ok(row));
        }
        Ok(samples)
    }

    /// Words, rather than a sample with a slip in it.
    fn is_title(&self, Row { cells, separator, .. }: &Row) -> bool {
        let phrase = separator.is_none() && cells[0].chars().all(char::is_alphabetic);
        let like_sample = cells.len() == self.ports.len() && cells.iter().any(|cell| is_numeric(cell)) && !phrase;
        !self.raw && cells[0].starts_with(char::is_alphabetic) && !like_sample && !is_value(&cells[0])
    }

    /// A label, and then a value for each input.
    fn is_labelled(&self, Row { cells, separator, .. }: &Row) -> bool {
        separator.is_some() && cells.len() == self.ports.len() + 1 && cells[1..].iter().all(|cell| is_numeric(cell))
    }

    /// Reads past the title and the header, and gives the rows of samples that it read on the way.
    fn opening(&mut self) -> Result<Vec<Row>> {
        let mut titles = Vec::new();
        while titles.len() < LOOK_AHEAD
            && let Some(row) = self.rows.next()?
        {
            if let Some(columns) = Columns::of_header(self.ports, &row.cells) {
                return self.under_header(columns, &row);
            }
            if !self.is_title(&row) {
                return Ok(vec![row]);
            }
            titles.push(row);
        }
        if let Some(first) = titles.iter().position(|row| self.is_labelled(row)) {
            self.columns = Columns::in_order(self.ports, 1);
            return Ok(titles.split_off(first));
        }
        // A file of nothing but text is a mistake, not an empty list, so its last row is read as a sample.
        Ok(titles.pop().into_iter().collect())
    }

    fn under_header(&mut self, columns: Columns, header: &Row) -> Result<Vec<Row>> {
        (self.columns, self.rows.separator) = (columns, header.separator);
        let Some(row) = self.rows.next()? else { return Ok(Vec::new()) };
        let is_hex = |cell: &str| cell.chars().all(|digit| digit.is_ascii_hexdigit());
        let is_sample = self.raw && self.columns.cells(&row.cells).any(is_hex);
        Ok(if !is_sample && self.columns.take_units(self.ports, &row.cells) { Vec::new() } else { vec![row] })
    }

    fn learn_from(marks: &mut Marks, columns: &Columns, row: &Row) {
        columns.cells(&row.cells).for_each(|cell| marks.learn(cell));
    }

    /// Reads on until some value shows which mark the decimals have.
    fn look_ahead(&mut self) {
        while self.marks.is_unsettled()
            && self.waiting.len() < LOOK_AHEAD
            && self.waiting.back().is_none_or(Result::is_ok)
            && let Some(row) = self.rows.next().transpose()
        {
            row.iter().for_each(|row| Samples::learn_from(&mut self.marks, &self.columns, row));
            self.waiting.push_back(row);
        }
    }

    fn sample(&mut self, row: &Row) -> Result<Vec<UBig>> {
        self.columns.check(self.ports, &row.cells)?;
        Samples::learn_from(&mut self.marks, &self.columns, row);
        if self.columns.cells(&row.cells).any(|cell| Marks::is_doubtful(cell, row.separator)) {
            self.look_ahead();
        }
        let cells = self.columns.cells(&row.cells).zip(&self.columns.inputs).zip(self.ports);
        cells
            .map(|((cell, (_, unit)), port)| {
                read_value_in(*unit, &self.marks.plain(cell, row.separator)?, port, self.raw)
            })
            .collect()
    }
}

impl Iterator for Samples<'_> {
    type Item = Result<Vec<UBig>>;

    fn next(&mut self) -> Option<Self::Item> {
        let row = self.waiting.pop_front().or_else(|| self.rows.next().transpose())?;
        Some(row.and_then(|row| self.sample(&row).map_err(|error| self.rows.locate(row.line, error))))
    }
}
