//! Measures cores with the real tools, and rewrites the tables of the manual: `scripts/benchmark [TABLE...]`.
//! A table stands between `<!-- measured: NAME -->` and `<!-- end -->` in a page under docs/.

mod approximate;
mod arithmetic;
mod circular;
mod decimal;
mod devices;
mod elementary;
mod formulas;
mod kepler;
mod measure;
mod reduce;

use std::{fs, path::Path};

type Table = (&'static str, fn() -> Vec<String>);

const TABLES: &[Table] = &[
    ("peers", circular::peers),
    ("defaults", circular::defaults),
    ("targets", circular::targets),
    ("division", arithmetic::peers),
    ("floats", arithmetic::floats),
    ("tables", arithmetic::tables),
    ("formulas", formulas::recipes),
    ("widths", circular::widths),
    ("clocks", circular::clocks),
    ("hard-blocks", devices::hard_blocks),
    ("standard-cells", devices::standard_cells),
    ("reduce-methods", reduce::methods),
    ("reduce-delay", reduce::delay),
    ("reduce-floating", reduce::floating),
    ("on-the-fly", reduce::on_the_fly),
    ("exp-methods", elementary::methods),
    ("bkm-redundancy", elementary::redundancy),
    ("kepler", kepler::methods),
    ("decimal", decimal::methods),
    ("families", approximate::families),
    ("auto", approximate::auto),
    ("regret", approximate::regret),
];

fn docs() -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("docs")
}

fn pages(folder: &Path) -> std::io::Result<Vec<std::path::PathBuf>> {
    let mut found = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        found.extend(if path.is_dir() { pages(&path)? } else { vec![path] });
    }
    Ok(found)
}

fn main() -> std::io::Result<()> {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with("--")).collect();
    let names: Vec<&str> = TABLES.iter().map(|(name, _)| *name).collect();
    if let Some(unknown) = wanted.iter().find(|name| !names.contains(&name.as_str())) {
        eprintln!("there is no table `{unknown}`; the tables are {}", names.join(", "));
        std::process::exit(2);
    }
    for (name, rows) in TABLES.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name)) {
        let mut rows: Vec<String> = rows().iter().map(|row| format!("| {row} |\n")).collect();
        rows.insert(1, format!("|{}\n", "---|".repeat(rows[0].matches('|').count() - 1)));
        let (table, marker) = (rows.concat(), format!("<!-- measured: {name} -->\n"));
        println!("{name}\n{table}");
        for path in pages(&docs())? {
            let text = fs::read_to_string(&path)?;
            if let Some((before, rest)) = text.split_once(&marker) {
                let after = &rest[rest.find("<!-- end -->").expect("the table's end")..];
                fs::write(path, format!("{before}{marker}{table}{after}"))?;
            }
        }
    }
    Ok(())
}
