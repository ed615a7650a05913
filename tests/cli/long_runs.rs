//! Runs of `verify` over millions of inputs: at full rate, interrupted, and in shards.

use crate::support::{Folder, succeed, text};
use std::{
    io::{BufRead, BufReader},
    process::Stdio,
};

/// Puts some Verilog in front of a core's logic, and has that logic read `new` in place of the port `old`.
fn intercept(folder: &Folder, old: &str, new: &str, verilog: &str) {
    let whole = folder.read("core.v");
    let (ports, logic) = whole.split_once("\n);\n").unwrap();
    folder.write("core.v", format!("{ports}\n);\n{verilog}\n{}", logic.replace(old, new)));
}

fn resume_files(folder: &Folder) -> usize {
    let names = std::fs::read_dir(folder.path(".")).unwrap().map(|entry| entry.unwrap().path());
    names.filter(|path| path.extension().is_some_and(|ending| ending == "resume")).count()
}

#[test]
fn a_fault_on_one_input_in_2_to_the_24_is_found() {
    let folder = Folder::with_core("mul --width 12");
    let bent = "wire signed [11:0] bent_a = in_a ^ {1'b0, in_a == 12'h5a7 && in_b == 12'h6c3, 10'd0};";
    intercept(&folder, "in_a", "bent_a", bent);
    folder.fails("verify core.json --exhaustive", 1, "after 7091623 inputs: mismatch");
}

#[test]
fn a_sample_that_is_lost_at_full_rate_is_found() {
    let folder = Folder::with_core("mul --width 10");
    intercept(&folder, "in_valid", "kept", "wire kept = in_valid && !(in_a == 10'h123 && in_b == 10'h2f1);");
    folder.fails("verify core.json", 1, "after 771363 inputs: at full rate a result comes late or never");
}

#[test]
fn a_side_band_that_is_wrong_on_one_input_is_found() {
    let folder = Folder::with_core("mul --width 9 --latency 1 --user-width 2");
    folder.edit("core.v", "in_user_q1 <= in_user", "in_user_q1 <= {in_a, in_b} == 18'h1a6c3 ? ~in_user : in_user");
    folder.fails("verify core.json", 1, "a side-band did not stay with its sample");
}

#[test]
fn a_long_run_still_meets_stalls() {
    let folder = Folder::with_core("mul --width 10");
    folder.edit("core.v", "always @(posedge clk) if (advance) begin", "always @(posedge clk) begin");
    folder.fails("verify core.json", 1, "after 0 inputs");
}

#[test]
fn an_interrupted_run_goes_on_and_gives_the_same_report() {
    let folder = Folder::with_core("mul --width 10");
    // More than a pipe holds, so the run cannot end before this test has read on.
    let chatter =
        "always @(posedge clk) if (in_b[9:3] == 7'd40) $fdisplay(32'h8000_0002, \"a third of the way there\");";
    intercept(&folder, "in_a", "in_a", chatter);
    let mut command = folder.command("verify core.json --json --jobs 1");
    let mut run = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut said = BufReader::new(run.stderr.take().unwrap()).lines().map(Result::unwrap);
    said.nth(2500).unwrap();
    succeed(&mut folder.tool("sh", &format!("-c 'kill -INT {}'", run.id())));
    let last = said.last().unwrap();
    assert!(last.contains("interrupted after") && !last.contains("after 0 "), "{last}");
    assert_eq!((run.wait().unwrap().code(), resume_files(&folder)), (Some(2), 1));

    let resumed = folder.run("verify core.json --json --jobs 3");
    assert!(text(&resumed.stderr).starts_with("Resuming after"));
    assert_eq!(resume_files(&folder), 0);
    assert_eq!(text(&resumed.stdout), folder.ok("verify core.json --json"));
    assert!(text(&resumed.stdout).contains("\"vectors\": 1048576"));
}

#[test]
fn a_job_array_gives_shards_of_one_file() {
    let folder = Folder::new();
    folder.ok("generate div --width 9 --name core --dir 'a $dir'");
    let next = folder.json("verify 'a $dir/core.json' --exhaustive --formal --slurm 3")["commands"].take();
    assert_eq!(next[0], "sbatch --wait 'a $dir/core.verify.sbatch'");
    let task = |id: &str| succeed(folder.tool("sh", "'a $dir/core.verify.sbatch'").env("SLURM_ARRAY_TASK_ID", id));
    for id in ["1", "2", "3"] {
        task(id);
    }

    let merge =
        r"merge 'a $dir/core.shard-3-of-3.json' 'a $dir/core.shard-1-of-3.json' 'a $dir/core.shard-2-of-3.json'";
    let (merged, whole) =
        (folder.json(&format!("{merge} --certificate 'a $dir/core.json'")), folder.json("verify 'a $dir/core.json'"));
    assert_eq!((&merged["vectors"], &merged["max_error_ulp"]), (&(1 << 18).into(), &whole["max_error_ulp"]));
    let certificate: serde_json::Value = serde_json::from_str(&folder.read("a $dir/core.certificate.json")).unwrap();
    assert!(
        certificate["simulation"]["exhaustive"] == true && certificate["formal"]["properties"][0]["proved"] == true
    );

    folder.edit("a $dir/core.v", "endmodule", "endmodule // touched");
    folder.fails(&format!("{merge} --certificate 'a $dir/core.json'"), 2, "is not the one that was checked");
    task("2");
    folder.fails(merge, 2, "these reports are of different files");
}

#[test]
fn eval_reads_a_stream_as_it_reads_arguments_and_answers_each_line_at_once() {
    let folder = Folder::with_core("polar --min-magnitude 0.1 --output magnitude=ufix16_16");
    let mut random = fastrand::Rng::with_seed(1);
    let near = (0..600).map(|at| format!("0x{at:x} 0x700"));
    let samples: Vec<String> =
        near.chain((0..300).map(|_| format!("0x{:x} 0x{:x}", random.u16(..), random.u16(..)))).collect();
    folder.write("samples.txt", samples.join("\n"));
    assert_eq!(
        folder.ok("eval core.json --file samples.txt"),
        folder.ok(&format!("eval core.json {}", samples.join(" ")))
    );

    let mut filter =
        folder.command("eval core.json --raw").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut answers = BufReader::new(filter.stdout.take().unwrap()).lines();
    for (question, answer) in [("4000 0", "8000 0 0"), ("0 4000", "8000 4000 0")] {
        std::io::Write::write_all(filter.stdin.as_mut().unwrap(), format!("{question}\n").as_bytes()).unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), answer);
    }
    assert!(filter.wait().unwrap().success());
}
