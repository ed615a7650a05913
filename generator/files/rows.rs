//! The rows of CSV or of columns of text, split into cells.

use crate::error::{Error, Result, refuse};
use std::{
    io::{BufRead, Cursor, SeekFrom},
    path::{Path, PathBuf},
};

const LONGEST_LINE: usize = 65_536;
const SEPARATORS: &str = ";\t|,";

pub(super) struct Row {
    /// Where it starts, from 1.
    pub line: usize,
    /// Without quotes or padding. The last one is not empty.
    pub cells: Vec<String>,
    /// `None` stands for spaces.
    pub separator: Option<char>,
}

pub(super) struct Rows<'a> {
    source: Box<dyn BufRead + Send + 'a>,
    path: PathBuf,
    line: usize,
    /// The separator of the header, which the rows then share.
    pub separator: Option<char>,
    splitter: Splitter,
}

/// Such as `#N/A` or `#DIV/0!`: a lost value, not a comment.
fn is_spreadsheet_error(cell: &str) -> bool {
    let is_code = cell[1..].chars().all(|mark| mark.is_uppercase() || "/0!?".contains(mark));
    cell == "#N/A" || is_code && cell.ends_with(['!', '?'])
}

/// Follows the quotes of a row. Only one that starts a cell opens a quotation, so `5" disk` does not.
#[derive(Default)]
struct Quotes {
    outside: String,
    is_open: bool,
}

impl Quotes {
    fn follow(&mut self, line: &str) {
        for mark in line.chars() {
            let starts_cell =
                || self.outside.trim_end_matches(' ').chars().last().is_none_or(|last| SEPARATORS.contains(last));
            match mark {
                '"' if self.is_open || starts_cell() => self.is_open ^= true,
                _ if self.is_open => {}
                _ => self.outside.push(mark),
            }
        }
    }
}

/// Splits rows by one separator. Building a CSV reader takes far longer than a row, so one serves them all.
struct Splitter {
    separator: char,
    reader: csv::Reader<Cursor<Vec<u8>>>,
}

impl Splitter {
    fn new(separator: char) -> Splitter {
        let mut builder = csv::ReaderBuilder::new();
        let reader =
            builder.has_headers(false).flexible(true).delimiter(separator as u8).from_reader(Cursor::default());
        Splitter { separator, reader }
    }

    fn record(&mut self, text: &str) -> csv::Result<csv::StringRecord> {
        let mut record = csv::StringRecord::with_capacity(text.len() + 1, 8);
        self.reader.seek_raw(SeekFrom::Start(0), csv::Position::new())?;
        *self.reader.get_mut().get_mut() = text.into();
        self.reader.read_record(&mut record)?;
        Ok(record)
    }
}

fn split(text: &str, splitter: Option<&mut Splitter>) -> Vec<String> {
    let tidy = |cell: &str| cell.trim().trim_matches('"').trim().to_owned();
    let mut cells: Vec<String> = match splitter {
        Some(splitter) => splitter.record(text).unwrap_or_default().iter().map(tidy).collect(),
        None => text.split_ascii_whitespace().map(tidy).fold(Vec::new(), |mut cells: Vec<String>, word| {
            // In `angle [deg]` the unit is no column of its own.
            match cells.last_mut().filter(|name| name.starts_with(char::is_alphabetic) && word.starts_with(['(', '[']))
            {
                Some(name) => name.push_str(&word),
                None => cells.push(word),
            }
            cells
        }),
    };
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    cells
}

impl<'a> Rows<'a> {
    pub fn new(source: impl BufRead + Send + 'a, path: &Path) -> Rows<'a> {
        Rows { source: Box::new(source), path: path.to_owned(), line: 0, separator: None, splitter: Splitter::new(',') }
    }

    /// Says where in the file a fault is.
    pub fn locate(&self, line: usize, error: Error) -> Error {
        error.at(format_args!("{}, line {line}", self.path.display()))
    }

    /// The next line, ended by LF, CRLF or CR.
    fn next_line(&mut self) -> Result<Option<String>> {
        let mut line = Vec::new();
        self.line += 1;
        loop {
            let buffer = self.source.fill_buf().map_err(Error::file("read", &self.path))?;
            let end = buffer.iter().position(|byte| b"\r\n".contains(byte));
            let (taken, ending) = (end.unwrap_or(buffer.len()), end.map(|end| buffer[end]));
            line.extend(&buffer[..taken]);
            self.source.consume(taken + usize::from(ending.is_some()));
            if ending == Some(b'\r') && self.source.fill_buf().is_ok_and(|rest| rest.starts_with(b"\n")) {
                self.source.consume(1);
            }
            if line.len() > LONGEST_LINE || line.contains(&0) {
                refuse!("this is not a text file with lines under {LONGEST_LINE} bytes; save it as CSV in UTF-8");
            }
            if ending.is_some() || taken == 0 {
                return Ok((ending.is_some() || !line.is_empty()).then(|| String::from_utf8_lossy(&line).into_owned()));
            }
        }
    }

    /// A line, with those that a quotation carries it into, and its separator.
    fn next_text(&mut self) -> Result<Option<(String, Option<char>)>> {
        let Some(mut text) = self.next_line()? else { return Ok(None) };
        let mut quotes = Quotes::default();
        quotes.follow(&text);
        while quotes.is_open && !text.trim_start().starts_with('#') {
            let Some(more) = self.next_line()?.filter(|_| text.len() <= LONGEST_LINE) else {
                refuse!("a quotation starts here and is never closed; close it, or remove the quote");
            };
            quotes.follow(&more);
            text = text + " " + &more;
        }
        let found = || SEPARATORS.chars().find(|mark| quotes.outside.trim().contains(*mark));
        Ok(Some((text, self.separator.or_else(found))))
    }

    /// The next row that is neither empty nor a comment.
    pub fn next(&mut self) -> Result<Option<Row>> {
        loop {
            let line = self.line + 1;
            let Some((text, separator)) = self.next_text().map_err(|error| self.locate(line, error))? else {
                return Ok(None);
            };
            if let Some(other) = separator.filter(|&separator| separator != self.splitter.separator) {
                self.splitter = Splitter::new(other);
            }
            let cells = split(&text, separator.map(|_| &mut self.splitter));
            let is_comment =
                |first: &str| first.starts_with('#') && !is_spreadsheet_error(first) || first.starts_with("```");
            if cells.first().is_some_and(|first| !is_comment(first)) {
                return Ok(Some(Row { line, cells, separator }));
            }
        }
    }
}
