//! `sweep`, and sharding.

use crate::support::{Folder, succeed};

#[test]
fn a_sweep_ranks_its_points_and_resumes_from_its_cache() {
    let folder = Folder::new();
    let request = "sweep sincos --method cordic --width 1,4..6:2 --arch pipelined,iterative --latency 2 --max-interval 1 --min-mhz 20";
    let report = folder.json(request);
    let points = report["points"].as_array().unwrap();
    assert_eq!(points.len(), 6);
    assert!(points[0]["failure"].as_str().unwrap().contains("--width 1") && points[0]["pareto"] == false);
    assert!(points[2]["pareto"] == true && points[2]["latency"] == 2 && points[3]["interval"] != 1);
    assert_eq!(report["best"], 2);
    assert_eq!(folder.read("sweep/sweep.csv").lines().count(), 7);
    let page = folder.read("sweep/sweep.html");
    assert!(page.matches("class=\"chart\"").count() == 4 && page.matches("class=\"mark ").count() == 16);

    // A point's command gives that point.
    let command = points[4]["command"].as_str().unwrap().trim_start_matches("shiftadd ");
    assert_eq!(folder.json(command)["error_bound_ulp"], points[4]["error_bound_ulp"]);

    // A doctored cache shows in the next report, so it was read rather than measured again.
    for entry in std::fs::read_dir(folder.path("sweep/cache")).unwrap() {
        let path = entry.unwrap().path();
        std::fs::write(&path, std::fs::read_to_string(&path).unwrap().replace("\"rams\":0", "\"rams\":7")).unwrap();
    }
    assert_eq!(folder.json(request)["points"][5]["synth"]["rams"], 7);
    folder.fails(&format!("{request} --max-luts 3"), 1, "No point is within the limits");
}

#[test]
fn points_compete_only_within_their_accuracy() {
    let folder = Folder::new();
    let request = "sweep sincos --method cordic --no-synth --vectors 64";
    let fronts = |options: &str| {
        let report = folder.json(&format!("{request} {options}"));
        report["points"].as_array().unwrap().iter().map(|point| point["pareto"] == true).collect::<Vec<_>>()
    };
    for accuracies in ["--width 6,8", "--width 6 --max-error 1,4", "--width 6 --angle turns,radians"] {
        assert_eq!(fronts(&format!("{accuracies} --latency 2,3")), [true, false, true, false], "{accuracies}");
    }
    // Two ways to ask for the same formats are one accuracy.
    let formats = "--input angle=fix6_6 --output cos=fix6_5 --output sin=fix6_5";
    let printed = folder.ok(&format!("{request} --width 6,8 {formats}"));
    assert_eq!(printed.matches("angle fix6_6 -> cos fix6_5, sin fix6_5; max-error 1:").count(), 1, "{printed}");

    let printed = folder.ok(&format!("{request} --width 6,8 --latency 2,3 --max-latency 3"));
    assert!(printed.contains("Best of these within the limits: width 8, latency 2"), "{printed}");
    assert!(folder.read("sweep/sweep.csv").lines().next().unwrap().ends_with("pareto,best,trouble,command,accuracy"));
}

#[test]
fn the_job_array_and_its_merged_shards_equal_one_sweep() {
    let folder = Folder::new();
    let request = "sweep polar --width 5..9 --max-error 1,3 --no-synth --vectors 300";
    folder.ok(&format!("{request} --dir plain"));
    folder.ok(&format!("{request} --dir 'a $farm' --slurm 3"));
    for task in ["1", "2", "3"] {
        succeed(folder.tool("sh", "'a $farm/sweep.sbatch'").env("SLURM_ARRAY_TASK_ID", task));
    }
    let shards =
        |tasks: &[u32]| tasks.iter().map(|task| format!("'a $farm/shard-{task}-of-3.json' ")).collect::<String>();
    folder.fails(&format!("merge {}", shards(&[1, 3])), 2, "shard 2/3 is missing");
    folder.ok(&format!("merge {} --dir merged", shards(&[3, 1, 2])));
    for file in ["sweep.json", "sweep.csv", "sweep.html"] {
        assert_eq!(folder.read(&format!("merged/{file}")), folder.read(&format!("plain/{file}")));
    }
}

#[test]
fn shards_of_verify_merge() {
    let folder = Folder::with_core("sincos --width 9");
    let whole = folder.json("verify core.json");
    for shard in [1, 2] {
        folder.write(&format!("{shard}.json"), folder.ok(&format!("verify core.json --shard {shard}/2 --json")));
    }
    let merged = folder.json("merge 2.json 1.json");
    assert_eq!((&merged["vectors"], &merged["max_error_ulp"]), (&512.into(), &whole["max_error_ulp"]));
    folder.fails("merge 1.json 1.json", 2, "twice");
}

#[test]
fn a_users_text_stays_text() {
    let folder = Folder::new();
    folder.ok("sweep sincos --width 4 --no-synth --method 'auto,<script>'");
    assert!(!folder.read("sweep/sweep.html").contains("<script>"));
    folder.fails("sweep sincos --width 8..4", 2, "not a range");
    folder.fails("sweep sincos --width 2..100 --latency 1..1000", 2, "10000 points");
    folder.fails("sweep sincos --arch pipelined,serial", 2, "serial");
}
