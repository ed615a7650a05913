use serde_json::Value;
use std::process::Command;

const LIBERTY: &str = "/usr/share/qflow/tech/osu018/osu018_stdcells.lib";

/// A generated core.
pub struct Core {
    folder: tempfile::TempDir,
    manifest: Value,
}

fn run(folder: &tempfile::TempDir, words: &str) -> std::process::Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_shiftadd"));
    command.args(words.split_whitespace()).arg("--json").current_dir(folder).output().expect("the program")
}

fn report(folder: &tempfile::TempDir, words: &str) -> Value {
    let output = run(folder, words);
    serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|_| panic!("shiftadd {words}\n{}", String::from_utf8_lossy(&output.stderr)))
}

impl Core {
    pub fn new(request: &str) -> Core {
        let folder = tempfile::tempdir().expect("a scratch folder");
        Core { manifest: report(&folder, &format!("generate {request} --name core")), folder }
    }

    /// `None` if the request is refused, or if its tables would take minutes to synthesise.
    pub fn if_modest(request: &str) -> Option<Core> {
        let folder = tempfile::tempdir().expect("a scratch folder");
        let manifest = serde_json::from_slice(&run(&folder, &format!("generate {request} --name core")).stdout).ok()?;
        let bytes = std::fs::metadata(folder.path().join("core.v")).ok()?.len();
        (bytes < 200_000).then_some(Core { folder, manifest })
    }

    /// On iCE40, without placement.
    pub fn cells(&self) -> u64 {
        self.synth("ice40", 0)["cells"].as_u64().expect("a count")
    }

    /// A field of the manifest.
    pub fn stated(&self, field: &str) -> &Value {
        &self.manifest[field]
    }

    /// The largest error in ulps that `verify` finds on some inputs.
    pub fn error(&self) -> f64 {
        let report = report(&self.folder, "verify core.json --vectors 4096");
        assert_eq!(report["passed"], true, "{report}");
        report["max_error_ulp"].as_f64().expect("an error")
    }

    pub fn synth(&self, target: &str, seeds: u32) -> Value {
        report(&self.folder, &format!("synth core.json --target {target} --seeds {seeds} --liberty {LIBERTY}"))
    }
}

/// The Fmax of a `synth` report, or a dash if the core does not fit.
pub fn mhz(report: &Value) -> String {
    report["fmax_mhz"].as_f64().map_or("-".to_owned(), |mhz| format!("{mhz:.1}"))
}

/// A row for each job, two or more at a time.
pub fn rows<Job: Sync>(header: &str, jobs: &[Job], row: impl Fn(&Job) -> String + Sync + Send) -> Vec<String> {
    use rayon::prelude::*;
    [vec![header.to_owned()], jobs.par_iter().with_max_len(1).map(row).collect()].concat()
}
