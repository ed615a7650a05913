//! The examples, and every `shiftadd` command in the README and the manual.

use crate::support::{Folder, example, root, succeed};
use std::{fs, path::Path};

/// The commands in a page's `sh` blocks that start this program.
fn commands(page: &Path) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap().replace("\\\n", " ");
    let blocks = text.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap().to_owned());
    let own =
        |line: &str| line.strip_prefix("shiftadd ").or(line.strip_prefix("cargo run --release -- ")).map(str::to_owned);
    blocks.flat_map(|block| block.lines().filter_map(own).collect::<Vec<_>>()).collect()
}

#[test]
fn every_documented_command_works() {
    let pages = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut count = 0;
    for page in
        pages.filter(|page| page.extension().is_some_and(|ending| ending == "md")).chain([root().join("README.md")])
    {
        let folder = Folder::new();
        std::os::unix::fs::symlink(root().join("examples"), folder.path("examples")).unwrap();
        for command in commands(&page) {
            succeed(folder.tool("sh", "-c").arg(format!("\"$0\" {command}")).arg(env!("CARGO_BIN_EXE_shiftadd")));
            count += 1;
        }
    }
    assert!(count > 10);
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
