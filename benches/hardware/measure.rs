use serde_json::Value;
use std::process::Command;

/// A generated core.
pub struct Core {
    folder: tempfile::TempDir,
    manifest: Value,
}

fn report(folder: &tempfile::TempDir, words: &str) -> Value {
    let mut command = Command::new(env!("CARGO_BIN_EXE_shiftadd"));
    let output =
        command.args(words.split_whitespace()).arg("--json").current_dir(folder).output().expect("the program");
    serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|_| panic!("shiftadd {words}\n{}", String::from_utf8_lossy(&output.stderr)))
}

impl Core {
    pub fn new(request: &str) -> Core {
        let folder = tempfile::tempdir().expect("a scratch folder");
        Core { manifest: report(&folder, &format!("generate {request} --name core")), folder }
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
        report(&self.folder, &format!("synth core.json --target {target} --seeds {seeds}"))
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
