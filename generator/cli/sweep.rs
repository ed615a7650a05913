use super::{Console, Verdict, grid::Grid, table::aligned};
use crate::{
    files::write_all,
    flow::{
        Shard, quoted,
        slurm::job_array,
        sweep::{Limits, Options, Report, sweep},
        synth::Effort,
    },
};
use anyhow::bail;
use std::path::{Path, PathBuf};

/// Measure area, speed and error over lists and ranges of options
///
/// Any value may be a list (8,12,16) or a range (8..32:4). Writes sweep.csv, sweep.json and sweep.html.
/// Results are cached, so an interrupted sweep resumes. Exits with 1 if no point is usable or within the limits.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  shiftadd sweep sincos --width 8..32:4 --arch pipelined,iterative --latency 4,8,16
  shiftadd sweep polar --max-error 1,2,4 --max-luts 1500 --min-mhz 100
  shiftadd sweep rotate --width 8..64 --slurm 16")]
pub(super) struct Sweep {
    /// What to compute; `shiftadd list` names the functions
    function: String,
    /// Where the reports go; made if missing
    #[arg(long, default_value = "sweep")]
    dir: PathBuf,
    /// Where results are kept between runs [default: DIR/cache]
    #[arg(long, value_name = "DIR")]
    cache: Option<PathBuf>,
    /// Give only latency and error, which needs no tool
    #[arg(long)]
    no_synth: bool,
    /// Inputs on which to measure the error
    #[arg(long, value_name = "N", default_value_t = 4096, value_parser = clap::value_parser!(u64).range(1..=1 << 32))]
    vectors: u64,
    /// Points to work on at once [default: one a core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Measure only share I of N, counted from 1; `shiftadd merge` joins the shards
    #[arg(long, value_name = "I/N", default_value = "1/1")]
    shard: Shard,
    /// Measure nothing, and write DIR/sweep.sbatch: a Slurm job array of N shards
    #[arg(long, value_name = "N", conflicts_with = "shard", value_parser = clap::value_parser!(u64).range(2..=1000))]
    slurm: Option<u64>,
    #[command(flatten)]
    effort: Effort,
    #[command(flatten)]
    grid: Grid,
    #[command(flatten)]
    limits: Limits,
}

impl Sweep {
    pub fn run(self, console: &mut Console) -> Verdict {
        crate::catalogue::find(&self.function)?;
        let jobs = self.grid.jobs(&self.function)?;
        if self.no_synth && self.limits.need_synthesis() {
            bail!("limits on area and speed need synthesis; drop them or --no-synth");
        }
        if let Some(shards) = self.slurm {
            return self.write_job_array(shards, console);
        }
        let cache = self.cache.unwrap_or(self.dir.join("cache"));
        for folder in [&self.dir, &cache] {
            std::fs::create_dir_all(folder).map_err(crate::Error::file("make the folder", folder))?;
        }
        let effort = (!self.no_synth).then_some(self.effort);
        let options = Options { effort, vectors: self.vectors, shard: self.shard, limits: self.limits, cache: &cache };
        let threads = rayon::ThreadPoolBuilder::new().num_threads(self.jobs.unwrap_or(0).into()).build()?;
        let report = threads.install(|| sweep(&jobs, &options))?;
        if self.shard == Shard::WHOLE && report.points.iter().all(|point| point.method.is_none()) {
            bail!(
                "no point could be generated. The first: {}",
                report.points[0].failure.as_deref().unwrap_or_default()
            );
        }
        publish(&report, &self.dir, console)
    }

    fn write_job_array(&self, shards: u64, console: &mut Console) -> Verdict {
        let script = job_array("sweep", shards, self.jobs.unwrap_or(1).into(), None)?;
        let (path, dir) = (write_all(&self.dir, &[("sweep.sbatch".to_owned(), script)])?.remove(0), quoted(&self.dir));
        console.job_array(&path, &format!("{dir}/shard-*-of-{shards}.json --dir {dir}"))
    }
}

/// Writes a sweep's files, and prints its table.
pub(super) fn publish(report: &Report, folder: &Path, console: &mut Console) -> Verdict {
    let written = write_all(folder, &report.files())?;
    console.report(report, || {
        let columns = report.columns();
        let mut rows = vec![["  point"].iter().chain(&columns).map(|name| (*name).to_owned()).collect()];
        let contests = report.contests();
        for point in contests.iter().flat_map(|contest| &contest.points) {
            rows.push(
                [vec![format!("{} {}", if point.pareto { '*' } else { ' ' }, point.label)], point.figures_in(&columns)]
                    .concat(),
            );
        }
        let mut table = aligned(&rows).into_iter();
        let mut lines: Vec<String> = table.next().into_iter().collect();
        for contest in &contests {
            lines.push(format!("{}:", contest.title));
            lines.extend(table.by_ref().take(contest.points.len()));
            let best = contest.best.filter(|_| contests.len() > 1);
            lines.extend(best.map(|best| format!("  Best of these within the limits: {}", best.label)));
        }
        lines.push("* on the Pareto front of its formats and bound".to_owned());
        lines.extend(report.points.iter().filter_map(|point| Some(format!("{}: {}", point.label, point.trouble()?))));
        match report.points.iter().find(|point| report.best == Some(point.index)) {
            Some(best) => lines.push(format!("Best within the limits: {}", best.command)),
            None if report.has_limits() => lines.push("No point is within the limits.".to_owned()),
            None => {}
        }
        lines.push(super::wrote(&written));
        lines
    })?;
    // A shard may lack what the whole has.
    let found =
        if report.has_limits() { report.best.is_some() } else { report.points.iter().any(|point| point.pareto) };
    Ok(found || report.shard != Shard::WHOLE)
}
