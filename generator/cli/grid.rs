//! The flags of `generate` with lists and ranges for values, and the requests that they combine to.

use super::options::CoreOptions;
use crate::{Arch, Spec, error::excerpt, flow::sweep::Job};
use anyhow::{Result, anyhow, bail};
use clap::{ArgMatches, Args, Command, FromArgMatches};

const MOST_POINTS: usize = 10_000;

/// Each flag that was given, with its text if it takes one.
pub(super) struct Grid(Vec<(String, Option<String>)>);

fn core_command() -> Command {
    CoreOptions::augment_args(Command::new("sweep").no_binary_name(true))
}

impl Args for Grid {
    fn augment_args(command: Command) -> Command {
        let as_text = |arg: &clap::Arg| match arg.get_action().takes_values() {
            true => arg.clone().value_parser(clap::value_parser!(String)).value_delimiter(None),
            false => arg.clone(),
        };
        command.args(core_command().get_arguments().map(as_text))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Grid::augment_args(command)
    }
}

impl FromArgMatches for Grid {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Grid, clap::Error> {
        let mut given = Vec::new();
        for arg in core_command().get_arguments() {
            let (id, flag) = (arg.get_id().as_str(), arg.get_long().unwrap_or_default());
            if arg.get_action().takes_values() {
                given.extend(
                    matches
                        .get_many::<String>(id)
                        .into_iter()
                        .flatten()
                        .map(|text| (flag.to_owned(), Some(text.clone()))),
                );
            } else if matches.get_flag(id) {
                given.push((flag.to_owned(), None));
            }
        }
        Ok(Grid(given))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Grid::from_arg_matches(matches).map(|grid| *self = grid)
    }
}

/// The values of `8,12` or `8..32:4`, whose end is included.
fn values(flag: &str, text: &str) -> Result<Vec<String>> {
    if ["only", "expr", "expr-file"].contains(&flag) {
        return Ok(vec![text.to_owned()]);
    }
    let (port, list) = text.split_at(text.find('=').map_or(0, |at| at + 1));
    let mut values = Vec::new();
    // The commas of a format such as (1,1,14) separate nothing.
    let mut depth = 0;
    let separates = |letter: char| {
        depth += i32::from("(<".contains(letter)) - i32::from(")>".contains(letter));
        letter == ',' && depth == 0
    };
    for item in list.split(separates).map(str::trim) {
        let Some((first, rest)) = item.split_once("..") else {
            values.push(format!("{port}{item}"));
            continue;
        };
        let (last, step) = rest.split_once(':').unwrap_or((rest, "1"));
        match [first, last, step].map(|number| number.trim().parse::<u32>()) {
            [Ok(first), Ok(last), Ok(step @ 1..)] if first <= last => {
                values.extend(
                    (first..=last).step_by(step as usize).take(MOST_POINTS + 1).map(|value| format!("{port}{value}")),
                );
            }
            _ => bail!(
                "--{flag} {} is not a range; write FIRST..LAST or FIRST..LAST:STEP in rising whole numbers, such as 8..32:4",
                excerpt(item)
            ),
        }
    }
    Ok(values)
}

/// When several architectures are swept, each takes only the options that are its own.
fn applies(flag: &str, arch: Arch) -> bool {
    match flag {
        "unroll" | "digit-serial" => arch == Arch::Iterative,
        "latency" => arch == Arch::Pipelined,
        "mhz" | "interface" | "reset" | "clock-enable" | "user-width" | "bram" | "max-rams" | "serial" => {
            arch != Arch::Combinational
        }
        _ => true,
    }
}

fn spec_of(function: &str, choice: &[(&str, Option<&str>)]) -> Result<Spec> {
    let words =
        choice.iter().map(|(flag, value)| value.map_or(format!("--{flag}"), |value| format!("--{flag}={value}")));
    let complaint = |error: clap::Error| {
        anyhow!("{}", error.to_string().trim_start_matches("error: ").split("\n\nFor more").next().unwrap_or_default())
    };
    let matches = core_command().try_get_matches_from(words).map_err(complaint)?;
    let mut spec = Spec::new(function);
    CoreOptions::from_arg_matches(&matches)?.apply(&mut spec)?;
    Ok(spec)
}

/// An option's name and value. A port belongs to the name, as in `input x`.
fn named((flag, value): (&str, Option<&str>)) -> (String, String) {
    let value = value.unwrap_or_default();
    value
        .split_once('=')
        .map_or((flag.into(), value.into()), |(port, format)| (format!("{flag} {port}"), format.into()))
}

impl Grid {
    pub fn jobs(&self, function: &str) -> Result<Vec<Job>> {
        let axis = |(flag, text): &(String, Option<String>)| text.as_ref().map(|text| values(flag, text)).transpose();
        let axes: Vec<Option<Vec<String>>> = self.0.iter().map(axis).collect::<Result<_>>()?;
        let sizes: Vec<usize> = axes.iter().map(|axis| axis.as_ref().map_or(1, Vec::len)).collect();
        let count = sizes.iter().fold(1usize, |count, &size| count.saturating_mul(size));
        if count > MOST_POINTS {
            bail!(
                "these lists combine to more than the limit of {MOST_POINTS} points; shorten them, or take larger steps"
            );
        }
        let sweeps_arch = self.0.iter().zip(&sizes).any(|((flag, _), &size)| flag == "arch" && size > 1);
        let (mut jobs, mut seen) = (Vec::new(), std::collections::HashSet::new());
        for index in 0..count {
            // The last flag changes fastest.
            let pick = |at: usize| index / sizes[at + 1..].iter().product::<usize>() % sizes[at];
            let entry = |at: usize| (self.0[at].0.as_str(), axes[at].as_ref().map(|values| values[pick(at)].as_str()));
            let arch =
                (0..axes.len()).map(entry).find(|(flag, _)| *flag == "arch").and_then(|(_, word)| word?.parse().ok());
            let kept: Vec<usize> =
                (0..axes.len()).filter(|&at| !sweeps_arch || applies(entry(at).0, arch.unwrap_or_default())).collect();
            let spec = spec_of(function, &kept.iter().map(|&at| entry(at)).collect::<Vec<_>>())?;
            let varied = kept
                .iter()
                .filter(|&&at| sizes[at] > 1)
                .map(|&at| format!("{} {}", entry(at).0, entry(at).1.unwrap_or_default()));
            let label = Some(varied.collect::<Vec<_>>().join(", "))
                .filter(|label| !label.is_empty())
                .unwrap_or(function.to_owned());
            let options = kept.iter().filter(|&&at| sizes[at] > 1).map(|&at| named(entry(at))).collect();
            if seen.insert(spec.command()) {
                jobs.push(Job { label, options, spec });
            }
        }
        Ok(jobs)
    }
}
