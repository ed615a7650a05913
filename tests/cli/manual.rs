//! The examples, and every `shiftadd` command in the README and the manual.

use crate::support::{Folder, example, root, succeed};
use std::{fs, path::Path};

/// A page's fenced blocks, each with its language.
fn blocks(page: &Path) -> Vec<(String, String)> {
    let text = fs::read_to_string(page).unwrap().replace("\\\n", " ");
    let block = |block: &str| block.split_once('\n').map(|(kind, body)| (kind.to_owned(), body.to_owned())).unwrap();
    text.split("```").skip(1).step_by(2).map(block).collect()
}

/// Runs a page's commands. Where `quotes` is set, the page's text and Verilog must be what they print and write.
fn follow(page: &Path, quotes: &[&str]) -> usize {
    let (folder, mut count, mut seen) = (Folder::new(), 0, String::new());
    std::os::unix::fs::symlink(root().join("examples"), folder.path("examples")).unwrap();
    // What synth prints depends on the versions of the tools.
    let mut is_exact = true;
    for (kind, body) in blocks(page) {
        for line in body.lines().map(str::trim) {
            let command = line.strip_prefix("shiftadd ").or(line.strip_prefix("cargo run --release -- "));
            if let Some(command) = command.filter(|_| kind == "sh") {
                seen += &succeed(
                    folder.tool("sh", "-c").arg(format!("\"$0\" {command}")).arg(env!("CARGO_BIN_EXE_shiftadd")),
                );
                (count, is_exact) = (count + 1, !command.starts_with("synth"));
            } else if is_exact && quotes.contains(&kind.as_str()) && !line.ends_with("...") {
                let files = fs::read_dir(folder.path("out"))
                    .unwrap()
                    .map(|file| fs::read_to_string(file.unwrap().path()).unwrap());
                let is_real = seen.contains(line) || files.into_iter().any(|file| file.contains(line));
                assert!(is_real, "{} quotes `{line}`, but the program printed:\n{seen}", page.display());
            }
        }
    }
    count
}

#[test]
fn every_documented_command_works() {
    let pages =
        ["docs", "docs/guide", "docs/reference", "docs/contributing"].map(|it| fs::read_dir(root().join(it)).unwrap());
    let pages = pages.into_iter().flatten().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|page| {
        page.extension().is_some_and(|ending| ending == "md")
            && !["tutorial.md", "proving.md"].iter().any(|quoted| page.ends_with(quoted))
    });
    assert!(pages.map(|page| follow(&page, &[])).sum::<usize>() > 10);
}

#[test]
fn the_readme_and_the_tutorial_quote_what_the_program_gives() {
    assert!(follow(&root().join("README.md"), &["text", "verilog"]) > 1);
    assert!(follow(&root().join("docs/guide/tutorial.md"), &["text"]) > 4);
    assert!(follow(&root().join("docs/guide/proving.md"), &["text"]) > 4);
}

#[test]
fn the_dsl_example_emits_clean_verilog() {
    let folder = Folder::new();
    assert_eq!(succeed(&mut folder.tool(example("gain_control"), ".")).matches("0.75 / 1.5 = 0.50").count(), 3);
    for form in ["pipelined", "iterative", "combinational"] {
        folder.lint(&format!("gain_control_{form}"));
    }
}

#[test]
fn every_command_has_help() {
    let folder = Folder::new();
    for (command, part) in
        [("generate", "--max-error"), ("eval", "--raw"), ("verify", "--exhaustive"), ("list", "FUNCTION")]
    {
        assert!(folder.ok(&format!("{command} --help")).contains(part));
    }
    assert!(folder.ok("list atan2").contains("ufix16_15"));
}
