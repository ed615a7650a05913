//! Whether a point or a comma in a number marks decimals or groups thousands.

use crate::error::{Result, excerpt, refuse};

/// Marks that never start decimals.
const GROUPING_ONLY: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether a whole number is cut into thousands, as `12,345` is.
fn is_grouped(whole: &str, is_mark: impl Fn(char) -> bool) -> bool {
    let groups: Vec<&str> = whole.split(is_mark).collect();
    let [first, rest @ ..] = &groups[..] else { return false };
    let leads = (1..=3).contains(&first.len()) && !first.starts_with('0') && is_digits(first);
    leads && !rest.is_empty() && rest.iter().all(|group| group.len() == 3 && is_digits(group))
}

/// A cell with a decimal point and no grouping, if it makes sense with `decimal` as its decimal mark.
fn reading(cell: &str, decimal: char) -> Option<String> {
    let is_mark = |mark: char| mark != decimal && (".,".contains(mark) || GROUPING_ONLY.contains(&mark));
    let unsigned = cell.trim_start_matches(['-', '+', '\u{2212}']);
    let end = unsigned.find(|mark: char| !mark.is_ascii_digit() && !is_mark(mark)).unwrap_or(unsigned.len());
    let (sign, (whole, rest)) = (&cell[..cell.len() - unsigned.len()], unsigned.split_at(end));
    let whole = whole.trim_end();
    let is_sound = (is_digits(whole) || is_grouped(whole, is_mark) && !rest.contains(['e', 'E']))
        && !rest.contains(|mark| mark != decimal && ".,".contains(mark))
        && rest.matches(decimal).count() <= 1;
    is_sound.then(|| format!("{sign}{}{}", whole.replace(is_mark, ""), rest.replace(decimal, ".")))
}

/// The decimal marks that a file's values have shown beyond doubt.
#[derive(Default)]
pub(super) struct Marks {
    point: bool,
    comma: bool,
}

impl Marks {
    /// `0.5` and `1,234.5` show a decimal point, and `2.048` shows nothing.
    pub fn learn(&mut self, cell: &str) {
        let [point, comma] = ['.', ','].map(|decimal| reading(cell, decimal).is_some());
        self.point |= point && !comma;
        self.comma |= comma && !point;
    }

    pub fn is_unsettled(&self) -> bool {
        !self.point && !self.comma
    }

    /// Whether a cell reads in two ways, in a kind of file where both are met with.
    pub fn is_doubtful(cell: &str, separator: Option<char>) -> bool {
        let is_plain = cell.contains('.') && matches!(separator, None | Some(','));
        !is_plain && matches!(['.', ','].map(|decimal| reading(cell, decimal)), [Some(a), Some(b)] if a != b)
    }

    /// The cell with a decimal point and no grouping. One that is no number stays as it is.
    pub fn plain(&self, cell: &str, separator: Option<char>) -> Result<String> {
        let (by_point, by_comma) = match ['.', ','].map(|decimal| reading(cell, decimal)) {
            [Some(by_point), Some(by_comma)] if by_point != by_comma => (by_point, by_comma),
            [by_point, by_comma] => return Ok(by_point.or(by_comma).unwrap_or_else(|| cell.to_owned())),
        };
        let has_point = cell.contains('.');
        // Semicolons go with decimal commas, and commas with decimal points.
        let is_foreign = separator == Some(if has_point { ';' } else { ',' });
        let is_point = match (self.point, self.comma) {
            (false, false) if !is_foreign => has_point,
            (point, comma) if point != comma => point,
            _ => refuse!(
                "the {} in `{}` may group thousands, and the other values do not settle it; drop it if it does, or else add a 0 at the end",
                if has_point { "point" } else { "comma" },
                excerpt(cell)
            ),
        };
        Ok(if is_point { by_point } else { by_comma })
    }
}
