use serde_json::Value;
use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Output},
};

/// A scratch folder in which to run the program. Its core is always named `core`.
pub struct Folder(tempfile::TempDir);

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Runs a command that must succeed, and returns all that it printed.
pub fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap_or_else(|cause| panic!("cannot run {command:?}: {cause}; run scripts/test"));
    let printed = text(&output.stdout) + &text(&output.stderr);
    assert!(output.status.success(), "{command:?} failed:\n{printed}");
    printed
}

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    /// A folder with a core made by `generate` from these words.
    pub fn with_core(request: &str) -> Folder {
        let folder = Folder::new();
        folder.ok(&format!("generate {request} --name core"));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    /// Replaces the first `old` in a file, which must hold it.
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        let content = self.read(name);
        assert!(content.contains(old), "{name} has no `{old}`");
        self.write(name, content.replacen(old, new, 1));
    }

    pub fn tool(&self, program: impl AsRef<std::ffi::OsStr>, words: &str) -> Command {
        let mut command = Command::new(program);
        command.args(shlex::split(words).unwrap()).current_dir(self.0.path());
        // Most of a short `verify` is compiling Verilator's own runtime.
        command.env("OBJCACHE", "ccache").env("CCACHE_DIR", concat!(env!("CARGO_TARGET_TMPDIR"), "/ccache"));
        command
    }

    pub fn command(&self, words: &str) -> Command {
        self.tool(env!("CARGO_BIN_EXE_shiftadd"), words)
    }

    pub fn run(&self, words: &str) -> Output {
        self.command(words).output().unwrap()
    }

    /// Standard output of a run that must succeed.
    pub fn ok(&self, words: &str) -> String {
        let output = self.run(words);
        assert!(output.status.success(), "shiftadd {words}\n{}{}", text(&output.stdout), text(&output.stderr));
        text(&output.stdout)
    }

    pub fn json(&self, words: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{words} --json"))).unwrap()
    }

    /// Asserts that a run ends with this status and says this.
    pub fn fails(&self, words: &str, status: i32, message: &str) {
        let output = self.run(words);
        let printed = text(&output.stdout) + &text(&output.stderr);
        assert_eq!(output.status.code(), Some(status), "shiftadd {words}\n{printed}");
        assert!(printed.contains(message), "shiftadd {words}\nshould say `{message}`, but said:\n{printed}");
    }

    pub fn manifest(&self) -> Value {
        serde_json::from_str(&self.read("core.json")).unwrap()
    }

    /// What `eval` reports for one sample.
    pub fn eval(&self, values: &str) -> Value {
        self.json(&format!("eval core.json {values}"))[0].take()
    }

    /// One output's bit pattern for one sample.
    pub fn code(&self, values: &str, output: &str) -> u128 {
        u128::from_str_radix(&self.eval(values)["outputs"][output]["bits"].as_str().unwrap()[2..], 16).unwrap()
    }

    /// One output's value for one sample.
    pub fn value(&self, values: &str, output: &str) -> f64 {
        self.eval(values)["outputs"][output]["value"].as_str().unwrap().parse().unwrap()
    }

    /// Verilator, Icarus and Yosys must all take a module without a word, and find no latch in it.
    pub fn lint(&self, name: &str) {
        let verilog = self.read(&format!("{name}.v"));
        assert!(!verilog.contains("lint_off") && (!verilog.contains("initial") || verilog.contains("_at[0] = ")));
        assert_eq!(
            succeed(&mut self.tool("verilator", &format!("--lint-only -Wall --quiet-exit {name}.v")))
                .matches('%')
                .count(),
            0
        );
        assert_eq!(succeed(&mut self.tool("iverilog", &format!("-g2005 -Wall -o lint.vvp {name}.v"))), "");
        let script = format!("read_verilog {name}.v; proc; check -assert; select -assert-none t:$dlatch");
        assert_eq!(succeed(self.tool("yosys", "-q -p").arg(script)), "");
    }

    /// Lints the core, and verifies it under Verilator.
    pub fn lint_and_verify(&self, vectors: u32) -> Value {
        self.lint("core");
        self.json(&format!("verify core.json --vectors {vectors}"))
    }
}

/// The Python that `scripts/install-tools` sets up.
pub fn python() -> PathBuf {
    root().join(".tools/bin/python")
}

/// Cargo builds the examples with the tests.
pub fn example(name: &str) -> PathBuf {
    Path::new(env!("CARGO_BIN_EXE_shiftadd")).with_file_name("examples").join(name)
}

/// The least that must be asked of a function that `list` shows.
pub fn least_request(function: &Value) -> &str {
    match function["name"].as_str().unwrap() {
        "formula" => "formula --expr x*sqrt(x)",
        "curve" => concat!("curve --points ", env!("CARGO_MANIFEST_DIR"), "/examples/thermistor.csv"),
        name => name,
    }
}
