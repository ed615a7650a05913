//! Lines of code that stay narrow enough to read.

/// The lines of a module's body, in a language whose comments start with `marker`.
pub(super) struct Code {
    marker: &'static str,
    pub lines: Vec<String>,
}

impl Code {
    pub fn new(marker: &'static str) -> Code {
        Code { marker, lines: Vec::new() }
    }

    pub fn add(&mut self, text: &str) {
        self.remarked(text, &None);
    }

    pub fn remarked(&mut self, text: &str, remark: &Option<String>) {
        let code = text.lines().map(|line| fill(line, "  ", "      ")).collect::<Vec<_>>().join("\n");
        self.lines.push(match remark {
            Some(remark) => format!("{code}  {} {remark}", self.marker),
            None => code,
        });
    }

    pub fn comment(&mut self, text: &str) {
        self.lines.push(format!("  {} {text}", self.marker));
    }

    pub fn heading(&mut self, title: &str) {
        self.add("");
        self.comment(&format!("---- {title} ----"));
    }
}

/// Breaks a line at spaces so that it stays narrow enough to read.
pub(crate) fn fill(text: &str, first: &str, rest: &str) -> String {
    const COLUMNS: usize = 110;
    let (mut filled, mut indent, mut text) = (String::new(), first, text);
    while indent.len() + text.len() > COLUMNS {
        let code = &text[..text.find("  //").or_else(|| text.find("  -- ")).unwrap_or(text.len())];
        let gaps = || {
            code.match_indices(' ')
                .map(|(at, _)| at)
                .filter(|&at| at > 20 && !code[..at].ends_with(" =") && indent.len() + at <= COLUMNS)
        };
        let Some(gap) = gaps().next_back().filter(|_| indent.len() + code.len() > COLUMNS) else { break };
        filled += &format!("{indent}{}\n", &text[..gap]);
        (indent, text) = (rest, &text[gap + 1..]);
    }
    if text.is_empty() { filled } else { filled + indent + text }
}
