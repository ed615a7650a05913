//! The points of a curve, from CSV or columns of text.

use super::{
    columns::{is_unit, name_and_unit},
    decoded,
    marks::Marks,
    rows::{Row, Rows},
};
use crate::{
    error::{Error, Result, excerpt, refuse},
    number::Decimal,
    spec::Points,
};
use serde_json::Value;
use std::{collections::BTreeMap, fs::File, io::BufReader, path::Path};

/// Titles and headers may come on top of the points.
const MOST_ROWS: usize = Points::MOST + 1000;

/// With either decimal mark, in thousands or not.
fn is_number(cell: &str) -> bool {
    let digits: String = cell.chars().filter(|mark| !mark.is_whitespace() && !".,'\u{2019}".contains(*mark)).collect();
    digits.replace('\u{2212}', "-").parse::<Decimal>().is_ok()
}

/// The places of the columns that are asked for, and the first row below the header that names them.
fn chosen(rows: &[Row], asked: &str) -> Result<(Vec<usize>, usize)> {
    let names: Vec<&str> = asked.split(',').map(str::trim).collect();
    if names.len() > 2 || names.contains(&"") {
        refuse!(
            "--columns {} is not one column or two; write them as in --columns 1,3 or --columns code,celsius",
            excerpt(asked)
        );
    }
    let numbered = |name: &str| name.parse::<usize>().ok()?.checked_sub(1);
    if let Some(places) = names.iter().map(|name| numbered(name)).collect() {
        return Ok((places, 0));
    }
    let place = |name: &str, Row { cells, .. }: &Row| {
        let whole = cells.iter().position(|cell| cell.to_lowercase() == name.to_lowercase());
        let bare = || cells.iter().position(|cell| name_and_unit(cell).0 == name_and_unit(name).0);
        whole.or_else(bare).or(numbered(name)).filter(|_| !cells.iter().all(|cell| is_number(cell)))
    };
    let places =
        |(at, row): (usize, &Row)| Some((names.iter().map(|name| place(name, row)).collect::<Option<_>>()?, at + 1));
    rows.iter().enumerate().find_map(places).ok_or_else(|| {
        Error::Request(format!(
            "no row names the columns `{}`; spell them as the header does, or count them from 1",
            excerpt(asked)
        ))
    })
}

/// How many cells most rows with a number have.
fn usual_width(rows: &[Row]) -> usize {
    let mut counts = BTreeMap::<usize, usize>::new();
    for row in rows.iter().filter(|row| row.cells.iter().any(|cell| is_number(cell))) {
        *counts.entry(row.cells.len()).or_default() += 1;
    }
    counts.into_iter().max_by_key(|&(_, count)| count).map_or(0, |(width, _)| width)
}

fn points_in(rows: &[Row], columns: Option<&str>) -> Result<Points> {
    let width = usual_width(rows);
    let (places, below_header) = match columns {
        _ if width == 0 => {
            refuse!("there are no numbers; give rows of x and y, separated by commas, semicolons, tabs or spaces")
        }
        Some(asked) => chosen(rows, asked)?,
        None if width <= 2 => ((0..width).collect(), 0),
        None => refuse!(
            "there are {width} columns; pick those of x and y, as in --columns 1,2, and with decimal commas, separate values by semicolons"
        ),
    };
    if let Some(place) = places.iter().find(|&&place| rows.iter().all(|row| row.cells.len() <= place)) {
        refuse!("there is no column {}, but only {width}; count them from 1", place + 1);
    }
    let cells = |row: &Row| -> Vec<String> {
        places
            .iter()
            .map(|&place| row.cells.get(place).map_or(String::new(), |it| it.replace('\u{2212}', "-")))
            .collect()
    };
    // A row of the usual shape with a number in it is a point, if perhaps one with a slip.
    let is_title = |row: &&Row| {
        let (own, first) = (cells(row), &row.cells[0]);
        let is_phrase = row.separator.is_none()
            && first.chars().count() > 1
            && first.chars().all(char::is_alphabetic)
            && is_unit(first);
        let is_apart =
            row.cells.len() != width && !first.starts_with(|it: char| it.is_ascii_digit() || "+-.".contains(it));
        !own.iter().any(|cell| is_number(cell))
            && (own.len() > 1 || is_unit(&own[0]) || first.starts_with(char::is_alphabetic) && first.len() > 4)
            || (is_phrase || is_apart) && !own.iter().all(|cell| is_number(cell))
    };
    let rows: Vec<&Row> = rows[below_header..].iter().skip_while(is_title).collect();
    let mut marks = Marks::default();
    rows.iter().flat_map(|row| cells(row)).for_each(|cell| marks.learn(&cell));
    let point = |(count, row): (u32, &&Row)| {
        if columns.is_none() && row.cells.len() > width {
            refuse!(
                "there are {} values where most rows have {width}; with decimal commas, separate values by semicolons",
                row.cells.len()
            );
        }
        let number = |cell: &String| {
            if cell.is_empty() {
                refuse!("a value is missing; fill it in, or remove the row");
            }
            let number: Decimal = marks.plain(cell, row.separator)?.parse()?;
            Points::check_number(&number).map(|()| number)
        };
        let mut numbers = cells(row).iter().map(number).collect::<Result<Vec<_>>>()?;
        let y = numbers.pop().expect("a column");
        Ok((row.line, [numbers.pop().unwrap_or(count.into()), y]))
    };
    let located = |it: (u32, &&Row)| point(it).map_err(|error| error.at(format_args!("line {}", it.1.line)));
    Points::placed((0..).zip(&rows).map(located).collect::<Result<_>>()?, "lines")
}

/// `columns` picks one or two by name or number. One column alone holds the values at 0, 1, 2 and so on.
pub(crate) fn read_points(path: &Path, columns: Option<&str>) -> Result<Points> {
    let mut reader = Rows::new(BufReader::new(decoded(File::open(path).map_err(Error::file("read", path))?)), path);
    let rows: Vec<Row> = std::iter::from_fn(|| reader.next().transpose()).take(MOST_ROWS + 1).collect::<Result<_>>()?;
    if rows.len() > MOST_ROWS {
        refuse!("{}: there are more points than the limit of {}; leave some out", path.display(), Points::MOST);
    }
    points_in(&rows, columns).map_err(|error| error.at(path.display()))
}

/// Wherever the key `points` of a spec names a file in `folder`, puts its points in place of that and of `columns`.
pub(crate) fn read_named_points(document: &mut Value, folder: &Path) -> Result<()> {
    let keys = match document {
        Value::Array(cores) => return cores.iter_mut().try_for_each(|core| read_named_points(core, folder)),
        Value::Object(keys) => keys,
        _ => return Ok(()),
    };
    let [points, columns, core, cores] = ["points", "columns", "core", "cores"]
        .map(|name| keys.keys().find(|key| key.trim().eq_ignore_ascii_case(name)).cloned());
    if let Some((key, Value::String(file))) = points.map(|key| (key.clone(), keys[&key].clone())) {
        let word = |value: &Value| value.as_str().map_or(value.to_string(), str::to_owned);
        let columns = columns.and_then(|key| keys.shift_remove(&key)).map(|asked| match asked {
            Value::Array(each) => each.iter().map(word).collect::<Vec<_>>().join(","),
            other => word(&other),
        });
        keys[&key] = serde_json::json!(read_points(&folder.join(file), columns.as_deref())?);
    }
    core.or(cores).map_or(Ok(()), |key| read_named_points(&mut keys[&key], folder))
}
