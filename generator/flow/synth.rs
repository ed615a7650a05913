//! Area from Yosys and speed from nextpnr, read from their JSON reports.

use super::{
    breakdown::{Share, Source, shares},
    standard_cells::{self, FOR_TIMING, LIBERTY, MAPPING, OPENSTA},
    tool::{Tool, scratch},
    yosys::yosys,
};
use crate::{
    dsl::{Owner, Part},
    emit::{render, rtl::signal_parts},
    error::Result,
    files::{read_report, read_text},
    product::{Manifest, Model, regenerate},
    spec::Arch,
    technology::{Device, Router, Target},
};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use std::{
    collections::BTreeSet,
    path::{Path, PathBuf},
};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Report {
    pub name: String,
    pub target: Target,
    pub part: String,
    pub luts: u64,
    pub ffs: u64,
    pub carries: u64,
    pub rams: u64,
    pub dsps: u64,
    /// Logic cells after packing.
    pub cells: Option<u64>,
    /// Of standard cells, in the unit of their library. `luts` then counts the gates.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub area: Option<f64>,
    pub fits: Option<bool>,
    /// What the part has too few of.
    pub shortage: Vec<String>,
    /// The median over the seeds.
    pub fmax_mhz: Option<f64>,
    pub critical_path: Vec<String>,
    /// The same counts, by part of the core.
    #[serde(default)]
    pub breakdown: Vec<Share>,
    pub tools: Vec<String>,
}

#[derive(clap::Args, Clone)]
pub(crate) struct Effort {
    /// Placements to try, of which the median counts; 0 gives area alone
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(..=100))]
    pub seeds: u32,
    /// Seconds after which a run of a tool is stopped
    #[arg(long, value_name = "SECONDS", default_value_t = 900, value_parser = clap::value_parser!(u32).range(1..))]
    timeout: u32,
    /// The standard cells of --target asic
    #[arg(long, value_name = "FILE")]
    liberty: Option<PathBuf>,
}

/// The tools for one part, found and ready.
pub(crate) struct Synthesiser {
    target: Target,
    part: &'static Device,
    yosys: Tool,
    nextpnr: Option<(&'static Router, Tool)>,
    /// For standard cells.
    library: Vec<(&'static str, String)>,
    sta: Option<Tool>,
    versions: Vec<String>,
    effort: Effort,
}

impl Synthesiser {
    pub fn new(target: Target, multiplies: bool, effort: &Effort) -> Result<Synthesiser> {
        let part = &target.technology(multiplies).device;
        let library = standard_cells::library(part, effort.liberty.as_deref())?;
        let sta = (!library.is_empty()).then(|| OPENSTA.find()).transpose()?;
        let nextpnr = part.router().map(|router| Ok((router, router.nextpnr.find()?))).transpose()?;
        let yosys = yosys(nextpnr.as_ref().is_some_and(|(_, tool)| tool.is_yowasp())).find()?;
        let tools = std::iter::once(&yosys).chain(nextpnr.as_ref().map(|(_, tool)| tool));
        let timer = sta.iter().map(|sta| Ok(format!("OpenSTA {}", sta.banner(&["-version"], effort.timeout)?)));
        let versions = tools.map(|tool| tool.version(effort.timeout)).chain(timer).collect::<Result<_>>()?;
        Ok(Synthesiser { target, part, yosys, nextpnr, library, sta, versions, effort: effort.clone() })
    }

    /// All that a result depends on, beside the Verilog.
    pub fn fingerprint(&self) -> String {
        let library = self.library.last().map(|(_, text)| super::sha256(text.as_bytes()));
        json!([
            self.part.name,
            self.part.synthesis,
            self.versions,
            self.effort.seeds,
            env!("CARGO_PKG_VERSION"),
            library
        ])
        .to_string()
    }

    /// `signals` gives the part of each signal in the Verilog.
    pub fn measure(
        &self,
        manifest: &Manifest,
        model: &Model,
        verilog: &[u8],
        signals: &[(String, Owner)],
    ) -> Result<Report> {
        let top = if manifest.name == "measured" { "measured_top" } else { "measured" };
        let mut ports = model.pins().list();
        let clock = (model.request.form.arch != Arch::Combinational).then(|| ports.remove(0).name);
        let pins: usize = ports.iter().map(|pin| pin.width).sum();
        let values = json!({"name": manifest.name, "top": top, "ports": ports, "clock": clock});
        let [clock_pin, pad] = self.part.router().and_then(|router| router.clock_pin).unwrap_or_default();
        let measured = render("measured.v", &values);
        let sources = [("core.v", verilog), ("measured.v", measured.as_bytes()), ("clock_pin", clock_pin.as_bytes())];
        let library = self.library.iter().map(|(name, text)| (*name, text.as_bytes()));
        let scratch = scratch(&library.chain(sources).collect::<Vec<_>>())?;
        let folder = scratch.path();

        let written = "write_json netlist.json";
        let finish = match &self.nextpnr {
            // Ports are taken off only after synthesis, so the logic is the same with too few pins as with enough.
            Some((router, _)) if pins >= router.pins => format!("delete -port {top}/x:* {top}/clk %d; {pad} {written}"),
            None if self.sta.is_some() => format!(
                "{MAPPING} tee -o area.txt stat -liberty {LIBERTY}; read_liberty -lib {LIBERTY}; {written}; {FOR_TIMING}"
            ),
            _ => written.to_owned(),
        };
        let script = format!("read_verilog measured.v core.v; {} -top {top}; {finish}", self.part.synthesis);
        self.yosys.succeed(folder, &["-q", "-p", &script], self.effort.timeout)?;

        let mut netlist = read_report(&folder.join("netlist.json"))?;
        let mut report = Report {
            name: manifest.name.clone(),
            target: self.target,
            part: self.part.name.to_owned(),
            tools: self.versions.clone(),
            ..Report::default()
        };
        let (verilog, mut packed) = (String::from_utf8_lossy(verilog), None);
        if let Some((router, nextpnr)) = &self.nextpnr {
            self.place(router, nextpnr, folder, &verilog, &mut report)?;
            packed = Some(read_report(&folder.join("cells.json"))?);
        }
        if let Some(sta) = &self.sta {
            standard_cells::classify(&mut netlist["modules"][top]);
            report.area = standard_cells::area(&read_text(&folder.join("area.txt"))?);
            if self.effort.seeds > 0 {
                let (mhz, nets) = standard_cells::timing(sta, folder, top, self.effort.timeout)?;
                report.fmax_mhz = Some((mhz * 10.0).round() / 10.0);
                report.critical_path = signals_on(nets.iter().map(String::as_str), None, &verilog);
            }
        }
        let registers = ports.iter().flat_map(|pin| match pin.is_input {
            true => vec![format!("{}_core", pin.name), format!("core.{}", pin.name)],
            false => vec![pin.name.clone()],
        });
        let inside = signals.iter().map(|(name, part)| (format!("core.{name}"), part.clone()));
        let signals: Vec<_> = registers.map(|name| (name, Owner::Part(Part::Ports))).chain(inside).collect();
        let source = Source { verilog: &verilog, signals: &signals };
        let breakdown = shares(&netlist["modules"][top], packed.as_ref(), &source, self.part);
        let total = |count: fn(&Share) -> u64| breakdown.iter().map(count).sum();
        Ok(Report {
            luts: total(|it| it.luts),
            ffs: total(|it| it.ffs),
            carries: total(|it| it.carries),
            rams: total(|it| it.rams),
            dsps: total(|it| it.dsps),
            breakdown,
            ..report
        })
    }

    fn place(&self, router: &Router, nextpnr: &Tool, folder: &Path, verilog: &str, report: &mut Report) -> Result<()> {
        let run = |file: &str, more: &[&str]| {
            let words =
                [router.device, &["-q", "--json", "netlist.json", "--timing-allow-fail", "--report", file], more]
                    .concat();
            nextpnr.succeed(folder, &words, self.effort.timeout)?;
            read_report(&folder.join(file))
        };
        let packed = run("packed.json", &["--pack-only", "--write", "cells.json"])?;
        report.cells = packed["utilization"][router.cell]["used"].as_u64();
        for (resource, usage) in packed["utilization"].as_object().into_iter().flatten() {
            // nextpnr's own placeholders are listed with none available.
            if usage["used"].as_u64() > usage["available"].as_u64() && usage["available"] != 0 {
                report.shortage.push(format!("{} of {} {resource}", usage["used"], usage["available"]));
            }
        }
        report.fits = Some(report.shortage.is_empty());
        if !report.shortage.is_empty() {
            return Ok(());
        }
        // An ambitious clock keeps the placer working on the slowest path, whatever the core was asked to reach.
        let placed = |seed: u32| run(&format!("placed{seed}.json"), &["--freq", "250", "--seed", &seed.to_string()]);
        let runs: Vec<Value> = (1..=self.effort.seeds).into_par_iter().map(placed).collect::<Result<_>>()?;
        let speed = |run: &Value| run["fmax"].as_object()?.values().next()?["achieved"].as_f64();
        let mut timed: Vec<(f64, &Value)> = runs.iter().filter_map(|run| Some((speed(run)?, run))).collect();
        timed.sort_by(|a, b| a.0.total_cmp(&b.0));
        if let Some(&(mhz, run)) = timed.get(timed.len().saturating_sub(1) / 2) {
            report.fmax_mhz = Some((mhz * 10.0).round() / 10.0);
            report.critical_path = critical_path(run, verilog);
        }
        Ok(())
    }
}

/// The signals of the core along a path. Yosys names the nets and cells that it makes after a signal nearby, so those in the
/// middle count only if they are a signal itself.
fn signals_on<'a>(nets: impl Iterator<Item = &'a str>, last_cell: Option<&str>, verilog: &str) -> Vec<String> {
    let words = verilog.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_');
    let known: BTreeSet<&str> = words.filter(|word| !word.is_empty()).collect();
    let signal = |name: &str, nearby: bool| {
        let name = name.strip_prefix("core.").unwrap_or(name);
        let stem = name.split(['[', '$']).next()?;
        let mut prefixes =
            std::iter::once(stem).chain(stem.rmatch_indices('_').map(|(at, _)| &stem[..at]).filter(|_| nearby));
        prefixes.find(|prefix| known.contains(prefix)).map(str::to_owned)
    };
    let nets = nets.enumerate().filter_map(|(at, net)| signal(net, at == 0));
    let mut names: Vec<String> = nets.chain(last_cell.and_then(|cell| signal(cell, true))).collect();
    names.dedup();
    names
}

/// The slowest one between registers, in a report of nextpnr.
fn critical_path(run: &Value, verilog: &str) -> Vec<String> {
    let clocked =
        |path: &&Value| ["from", "to"].iter().all(|end| path[end].as_str().is_some_and(|edge| edge.contains("edge")));
    let path = run["critical_paths"].as_array().into_iter().flatten().find(clocked);
    let hops = path.and_then(|path| path["path"].as_array()).map_or(&[][..], Vec::as_slice);
    let last_cell = hops.last().and_then(|hop| hop["to"]["cell"].as_str());
    signals_on(hops.iter().filter_map(|hop| hop["net"].as_str()), last_cell, verilog)
}

/// The words of some Verilog, without its comments.
fn code(verilog: &str) -> impl Iterator<Item = &str> {
    verilog.lines().filter_map(|line| line.split("//").next()).flat_map(str::split_whitespace)
}

/// Measures the Verilog that stands beside a manifest, by default on the family that it was generated for.
pub(crate) fn synthesise(path: &Path, target: Option<Target>, effort: &Effort) -> Result<Report> {
    let (manifest, model) = Manifest::load(path)?;
    let (form, verilog) = (&model.request.form, manifest.read_verilog(crate::files::folder_of(path))?);
    let synthesiser = Synthesiser::new(target.unwrap_or(form.target), form.dsp, effort)?;
    // In a file that was edited, or that another release wrote, the names may mean something else.
    let written = String::from_utf8_lossy(&verilog);
    let core = regenerate(&manifest).ok().filter(|core| code(&core.verilog()).eq(code(&written)));
    let signals = core.map(|core| signal_parts(core.name(), &core.datapath.schedule)).unwrap_or_default();
    synthesiser.measure(&manifest, &model, &verilog, &signals)
}
