//! Samples from CSV or columns of text, a line at a time.

use super::decoded;
use crate::{
    error::{Error, Result, excerpt, refuse},
    number::{AngleUnit, Constant, Decimal, Format, Real, UBig},
    spec::RequestedPort,
};
use dashu_base::BitTest;
use std::{
    io::{BufRead, BufReader, Read},
    path::{Path, PathBuf},
};

const LONGEST_LINE: usize = 65_536;

/// A number, or an angle such as `30deg` or `pi/4` converted to `unit`.
fn number(text: &str, unit: AngleUnit) -> Result<Real> {
    const BITS: i32 = 4 * Format::WIDEST as i32;
    let lower = text.to_lowercase();
    let suffixes = [
        ("deg", AngleUnit::Degrees),
        ("°", AngleUnit::Degrees),
        ("rad", AngleUnit::Radians),
        ("turns", AngleUnit::Turns),
        ("turn", AngleUnit::Turns),
    ];
    let suffixed = suffixes.into_iter().find_map(|(suffix, unit)| Some((lower.strip_suffix(suffix)?, unit)));
    let (digits, written) =
        suffixed.unwrap_or((text, if lower.contains("pi") || lower.contains('π') { AngleUnit::Radians } else { unit }));
    let value = digits.parse::<Constant>()?.to_real(BITS);
    Ok(if written == unit { value } else { (value * unit.turn(BITS)).divide(&written.turn(BITS), BITS) })
}

/// The bit pattern for a decimal value, or for a hex code after `0x`. With `raw`, every word is a hex code.
pub(crate) fn read_value(text: &str, port: &RequestedPort, raw: bool) -> Result<UBig> {
    let RequestedPort { name, format, .. } = port;
    let text = text.trim().replace('\u{2212}', "-");
    if let Some(digits) = text.strip_prefix("0x").or(text.strip_prefix("0X")).or(raw.then_some(&text)) {
        return match UBig::from_str_radix(digits, 16) {
            Ok(bits) if bits.bit_len() <= format.width() => Ok(bits),
            Ok(_) => refuse!("`{}` has more than the {} bits of {name}", excerpt(&text), format.width()),
            Err(_) => refuse!("`{}` is not a hex bit pattern", excerpt(&text)),
        };
    }
    let value = number(&text, port.unit)?;
    let (bits, range) = (format.encode(&value), format.range());
    // The very top, such as 1 in fix16_15, is what people type for the largest code.
    if !range.widened(&format.ulp()).contains(&crate::number::Interval::point(value)) {
        let [low, high] = [range.low, range.high].map(|end| end.decimal(format.digits()));
        refuse!("{name} = {} is outside {format}, which holds {low} to {high}", excerpt(&text));
    }
    Ok(bits)
}

/// Such as `#N/A` or `#DIV/0!`: a lost value, not a comment.
fn is_spreadsheet_error(field: &str) -> bool {
    let is_code = field[1..].chars().all(|mark| mark.is_uppercase() || "/0!?".contains(mark));
    field == "#N/A" || is_code && field.ends_with(['!', '?'])
}

/// Such as `2.048`, which is 2048 where semicolons separate values and commas mark decimals.
fn may_group_thousands(field: &str) -> bool {
    let all_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    field.trim().trim_start_matches('-').split_once('.').is_some_and(|(whole, rest)| {
        (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && rest.len() == 3
            && all_digits(whole)
            && all_digits(rest)
    })
}

/// An iterator over the samples of a file. Empty rows and `#` comments are skipped. Lines of text above the first
/// sample are a title, or a header if they name every input; its columns may then come in any order, among others.
pub(crate) struct Samples<'a> {
    source: Box<dyn BufRead + Send + 'a>,
    path: PathBuf,
    ports: &'a [RequestedPort],
    raw: bool,
    line: usize,
    /// From the header: where each input stands, and how many columns there are.
    columns: Option<(Vec<usize>, usize)>,
    /// The separator of the header, which the rows then share.
    separator: Option<u8>,
    /// The last line taken as a title, until a header or a sample follows.
    title: Option<(usize, Error)>,
    begun: bool,
}

impl<'a> Samples<'a> {
    /// Reads a file, or standard input if there is none or it is `-`.
    pub fn open(path: Option<&Path>, ports: &'a [RequestedPort], raw: bool) -> Result<Samples<'a>> {
        let (bytes, path): (Box<dyn Read + Send>, _) = match path.filter(|path| *path != Path::new("-")) {
            Some(path) => (Box::new(std::fs::File::open(path).map_err(Error::file("read", path))?), path.to_owned()),
            None => (Box::new(std::io::stdin()), PathBuf::from("standard input")),
        };
        let source = Box::new(BufReader::new(decoded(bytes)));
        Ok(Samples { source, path, ports, raw, line: 0, columns: None, separator: None, title: None, begun: false })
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

    /// A line's fields and their separator. Where commas do not separate, they are decimal commas.
    fn split(&self, line: &str) -> (Vec<String>, Option<u8>) {
        let separator =
            self.separator.or_else(|| b";\t|,".iter().copied().find(|mark| line.trim().as_bytes().contains(mark)));
        let mut fields: Vec<String> = match separator {
            Some(separator) => {
                let mut reader =
                    csv::ReaderBuilder::new().has_headers(false).delimiter(separator).from_reader(line.as_bytes());
                let record = reader.records().next().and_then(|record| record.ok()).unwrap_or_default();
                record.iter().map(str::to_owned).collect()
            }
            None => line.split_whitespace().map(str::to_owned).collect(),
        };
        for field in &mut fields {
            *field =
                field.trim().trim_matches('"').trim().replace(',', if separator == Some(b',') { "," } else { "." });
        }
        while fields.last().is_some_and(String::is_empty) {
            fields.pop();
        }
        (fields, separator)
    }

    fn header(&self, fields: &[String]) -> Option<Vec<usize>> {
        let named = |port: &RequestedPort, field: &str| field.strip_prefix("in_").unwrap_or(field) == port.name;
        self.ports.iter().map(|port| fields.iter().position(|field| named(port, &field.to_lowercase()))).collect()
    }

    /// Words, rather than a sample with a slip in it.
    fn is_title(&self, fields: &[String], separator: Option<u8>) -> bool {
        let is_number = |field: &String| field.parse::<Decimal>().is_ok();
        let phrase = separator.is_none() && fields[0].chars().all(char::is_alphabetic);
        let like_sample = fields.len() == self.ports.len() && fields.iter().any(is_number) && !phrase;
        let non_finite = ["nan", "inf", "infinity"].contains(&fields[0].to_lowercase().as_str());
        !self.raw
            && fields[0].starts_with(char::is_alphabetic)
            && !like_sample
            && !non_finite
            && number(&fields[0], AngleUnit::Radians).is_err()
    }

    fn sample(&self, fields: &[String]) -> Result<Vec<UBig>> {
        let in_order = ((0..self.ports.len()).collect(), self.ports.len());
        let (places, count) = self.columns.as_ref().unwrap_or(&in_order);
        if let Some((port, _)) = self.ports.iter().zip(places).find(|(_, place)| **place >= fields.len())
            && self.columns.is_some()
        {
            refuse!("the column of `{}` is empty; fill it in, or remove the row", port.name);
        }
        if fields.len() > *count || places.iter().any(|&place| place >= fields.len()) {
            let names: Vec<&str> = self.ports.iter().map(|port| port.name).collect();
            refuse!(
                "there are {} values where {count} belong (the inputs are {}); with decimal commas, separate values by semicolons",
                fields.len(),
                names.join(", ")
            );
        }
        self.ports.iter().zip(places).map(|(port, &place)| read_value(&fields[place], port, self.raw)).collect()
    }

    fn next_sample(&mut self) -> Result<Option<Vec<UBig>>> {
        while let Some(line) = self.next_line()? {
            let (fields, separator) = self.split(&line);
            if fields.first().is_none_or(|first| first.starts_with('#') && !is_spreadsheet_error(first)) {
                continue;
            }
            let opening = !self.begun && self.columns.is_none();
            if let Some(places) = self.header(&fields).filter(|_| opening) {
                (self.columns, self.separator, self.title) = (Some((places, fields.len())), separator, None);
                continue;
            }
            let is_read = |place: &usize| self.columns.as_ref().is_none_or(|(places, _)| places.contains(place));
            let mut cells = line.split(';').enumerate().filter(|(place, _)| separator == Some(b';') && is_read(place));
            if let Some((_, cell)) = cells.find(|(_, cell)| may_group_thousands(cell)) {
                refuse!(
                    "the point in `{cell}` may group thousands; drop it, or write a decimal comma, or add a 0 at the end"
                );
            }
            match self.sample(&fields) {
                Err(error) if opening && self.is_title(&fields, separator) => self.title = Some((self.line, error)),
                sample => {
                    self.begun = true;
                    return sample.map(Some);
                }
            }
        }
        // A file of nothing but text is a mistake, not an empty list.
        let Some((line, error)) = self.title.take().filter(|_| !self.begun) else { return Ok(None) };
        self.line = line;
        Err(error)
    }
}

impl Iterator for Samples<'_> {
    type Item = Result<Vec<UBig>>;

    fn next(&mut self) -> Option<Self::Item> {
        let sample = self.next_sample();
        sample.map_err(|error| error.at(format_args!("{}, line {}", self.path.display(), self.line))).transpose()
    }
}
