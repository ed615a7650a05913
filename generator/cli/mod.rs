//! The command line.

mod eval;
mod fusesoc;
mod generate;
mod grid;
mod list;
mod merge;
mod options;
mod record;
mod steps;
mod sweep;
mod synth;
mod table;
mod verify;

use clap::{CommandFactory, Parser, Subcommand};
use std::{io::Write, process::ExitCode};

/// Generates Verilog for elementary functions by shift-and-add, right for every input within a proven bound
#[derive(Parser)]
#[command(
    name = "shiftadd",
    version,
    after_help = "\
Start with:
  shiftadd generate sincos --width 16 --name sincos16 --dir out
  shiftadd verify out/sincos16.json

Exit status: 0 done, 1 a check failed, 2 bad request or missing tool."
)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
    /// Give the report as JSON on standard output
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    Generate(Box<generate::Generate>),
    Eval(eval::Eval),
    Verify(verify::Verify),
    Synth(synth::Synth),
    Sweep(Box<sweep::Sweep>),
    Merge(merge::Merge),
    List(list::List),
    Fusesoc(fusesoc::Fusesoc),
    /// Print a completion script for a shell
    Completions {
        shell: clap_complete::Shell,
    },
}

/// Standard output, in the form that was asked for.
struct Console {
    json: bool,
}

impl Console {
    fn line(&mut self, text: impl std::fmt::Display) -> anyhow::Result<()> {
        Ok(writeln!(std::io::stdout(), "{text}")?)
    }

    /// Prints a report as JSON or as lines of text.
    fn report(&mut self, report: &impl serde::Serialize, text: impl FnOnce() -> Vec<String>) -> anyhow::Result<()> {
        self.line(if self.json { serde_json::to_string_pretty(report)? } else { text().join("\n") })
    }

    /// Says how to run a Slurm script, and then `merge` with these words.
    fn job_array(&mut self, script: &std::path::Path, merged: &str) -> Verdict {
        let commands = [format!("sbatch --wait {}", crate::flow::quoted(script)), format!("shiftadd merge {merged}")];
        let report = serde_json::json!({"script": script.to_string_lossy(), "commands": commands});
        self.report(&report, || vec![format!("Wrote {}. Next:\n  {}", script.display(), commands.join("\n  "))])?;
        Ok(true)
    }
}

/// Whether a command's checks passed.
type Verdict = anyhow::Result<bool>;

fn wrote(paths: &[std::path::PathBuf]) -> String {
    format!("Wrote {}", paths.iter().map(|path| path.display().to_string()).collect::<Vec<_>>().join(", "))
}

fn completions(shell: clap_complete::Shell, console: &mut Console) -> Verdict {
    // Only here are the functions a closed list; elsewhere a wrong name gets our own message.
    let functions: Vec<&str> = crate::catalogue::CATALOGUE.iter().flat_map(|function| function.names()).collect();
    let offer =
        |command: clap::Command| command.mut_arg("function", |function| function.value_parser(functions.clone()));
    let mut line = ["generate", "sweep", "list"]
        .into_iter()
        .fold(CommandLine::command(), |line, name| line.mut_subcommand(name, offer));
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut line, "shiftadd", &mut script);
    console.line(String::from_utf8_lossy(&script).trim_end())?;
    Ok(true)
}

/// The arguments, with the minus of each of `eval`'s values respelled so that `-pi/4` is not taken for a flag.
fn arguments() -> Vec<std::ffi::OsString> {
    let words = crate::invocation::words();
    let evaluates = words.iter().skip(1).find(|word| *word != "--json").is_some_and(|word| word == "eval");
    let respelled = |word: &std::ffi::OsString| {
        let value = word
            .to_str()?
            .strip_prefix('-')
            .filter(|rest| evaluates && !rest.is_empty() && !rest.starts_with(['-', 'h']))?;
        Some(format!("\u{2212}{value}").into())
    };
    words.iter().map(|word| respelled(word).unwrap_or(word.clone())).collect()
}

/// Runs the `shiftadd` program on this process's arguments.
pub fn run() -> ExitCode {
    exit_status().into()
}

pub(crate) fn exit_status() -> u8 {
    let line = CommandLine::parse_from(arguments());

    let console = &mut Console { json: line.json };
    let verdict = match line.command {
        Command::Generate(command) => command.run(console),
        Command::Eval(command) => command.run(console),
        Command::Verify(command) => command.run(console),
        Command::Synth(command) => command.run(console),
        Command::Sweep(command) => command.run(console),
        Command::Merge(command) => command.run(console),
        Command::List(command) => command.run(console),
        Command::Fusesoc(command) => command.run(console),
        Command::Completions { shell } => completions(shell, console),
    };
    match verdict {
        Ok(passed) => u8::from(!passed),
        Err(error) => {
            // A reader such as `head` that has seen enough needs no message.
            if error.downcast_ref::<std::io::Error>().is_none_or(|cause| cause.kind() != std::io::ErrorKind::BrokenPipe)
            {
                _ = writeln!(std::io::stderr(), "error: {error}");
            }
            2
        }
    }
}
