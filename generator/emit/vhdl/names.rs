//! The names of a module in VHDL, which ignores case, reserves other words than Verilog, and is strict on underscores.

use crate::spec::is_vhdl_name;
use std::collections::{HashMap, HashSet};

pub(super) struct Names {
    /// In lower case.
    taken: HashSet<String>,
    changed: HashMap<String, String>,
}

impl Names {
    /// A name stays as it is if VHDL allows that, and if no earlier one differs from it only in case.
    pub fn new<'a>(all: impl Iterator<Item = &'a str>) -> Names {
        let mut names = Names { taken: HashSet::new(), changed: HashMap::new() };
        let unfit: Vec<&str> = all.filter(|name| !names.take(name)).collect();
        for name in unfit {
            let fit = names.claim(name);
            names.changed.insert(name.to_owned(), fit);
        }
        names
    }

    fn take(&mut self, name: &str) -> bool {
        is_vhdl_name(name) && self.taken.insert(name.to_lowercase())
    }

    /// A new name, as near to the wanted one as can be.
    pub fn claim(&mut self, wanted: &str) -> String {
        let stem = wanted.split('_').filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
        let numbered = (2..).map(|number| format!("{stem}_v{number}"));
        let mut options = [stem.clone(), format!("{stem}_v")].into_iter().chain(numbered);
        options.find(|name| self.take(name)).expect("endless options")
    }

    pub fn of<'a>(&'a self, name: &'a str) -> &'a str {
        self.changed.get(name).map_or(name, String::as_str)
    }
}

#[cfg(test)]
mod tests {
    use super::Names;

    #[test]
    fn only_the_names_that_vhdl_forbids_change() {
        let wanted = ["x", "X", "x_v", "rem", "Resize", "a__b_", "a_b", "sum_"];
        let names = Names::new(wanted.into_iter());
        assert_eq!(wanted.map(|name| names.of(name)), ["x", "X_v2", "x_v", "rem_v", "Resize_v", "a_b_v", "a_b", "sum"]);
    }
}
