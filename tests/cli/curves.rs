//! Functions that are given as points.

use crate::support::Folder;

const PORTS: &str = "--input x=ufix12_0 --output y=fix14_6 --name core";
const CLEAN: &str = "0,-10.5\n1000,2.25\n1500,80\n4000,100.125\n";

fn with_points(text: impl AsRef<[u8]>, options: &str) -> Folder {
    let folder = Folder::new();
    folder.write("points.csv", text);
    folder.ok(&format!("generate curve --points points.csv {options}"));
    folder
}

#[test]
fn both_interpolants_pass_through_the_points_and_hold_the_ends() {
    for (joined, between) in [("linear", 41.125), ("pchip", 41.5549)] {
        let folder = with_points(CLEAN, &format!("{PORTS} --interpolate {joined} --emit html"));
        std::fs::remove_file(folder.path("points.csv")).unwrap();
        folder.lint_and_verify(5000);
        for (x, y) in [("0", -10.5), ("1500", 80.0), ("4095", 100.125), ("1250", between)] {
            assert!((folder.value(x, "y") - y).abs() < 1.0 / 64.0, "{joined} at {x}: {}", folder.value(x, "y"));
        }
        let verilog = folder.read("core.v");
        folder.ok("generate --spec core.json --locked");
        assert_eq!(folder.read("core.v"), verilog);
    }
}

#[test]
fn a_file_as_people_save_it_gives_the_same_core() {
    let wanted = with_points(CLEAN, PORTS).read("core.v");
    for (text, columns) in [
        ("Sensor 7\n\ncode;Temp\n-;°C\n4000;100,125\n1500;80\n;\n1000;2,25\n0;-10,5\n", ""),
        ("\u{feff}x\ty\r\n0\t\u{2212}10.5\r\n1000\t2.25\r\n1000\t2.25\r\n1500\t80\r\n4000\t100.125", ""),
        ("# made up\n  0   -10.5\n1500 80\n1000 2.25\n4000 100.125\n", ""),
        ("T [C],note,Code\n-10.5,a,0\n2.25,,1000\n80,\"b, c\",1500\n100.125,d,4000\n", "--columns code,t"),
        ("n,x,y\n1,0,-10.5\n2,1000,2.25\n3,1500,80\n4,4000,100.125\n", "--columns 2,3"),
    ] {
        assert_eq!(with_points(text, &format!("{PORTS} {columns}")).read("core.v"), wanted, "{text}");
    }
    let folder = with_points("gain\n5\n7\n4\n", PORTS);
    assert_eq!(["0", "1", "9"].map(|x| folder.value(x, "y")), [5.0, 7.0, 4.0]);
    std::fs::create_dir(folder.path("in")).unwrap();
    folder.write("in/points.csv", CLEAN);
    folder.write("in/spec.toml", "function = 'curve'\npoints = 'points.csv'\ncolumns = [1, 2]");
    folder.ok(&format!("generate --spec in/spec.toml {PORTS}"));
    assert_eq!(folder.read("core.v"), wanted);
}

#[test]
fn a_faulty_file_is_refused_with_its_line() {
    let many: String = (0..140_000).map(|x| format!("{x}\n")).collect();
    for (text, options, message) in [
        ("x,y\n1,2\n3,4\n1.0,5\n", "", "lines 2 and 4 give x = 1 the two values 2 and 5"),
        ("1,2\n3,4x\n5,6\n", "", "line 2: `4x` is not a number"),
        ("O,2\n3,4\n5,6\n", "", "line 1: `O` is not a number"),
        ("1,2\n3,\n5,6\n", "", "line 2: a value is missing"),
        ("nan\n1\n2\n", "", "line 1"),
        ("1,2\n3,4,5\n6,7\n", "", "line 2: there are 3 values"),
        ("1,2,3\n4,5,6\n", "", "--columns"),
        ("a,b\n1,2\n3,4\n", "--columns a,c", "no row names the columns"),
        ("1,2\n3,4\n", "--columns 1,5", "no column 5"),
        ("1,2\n", "", "two values of x or more"),
        ("1,1e999\n2,3\n", "", "line 1: `1e999` is beyond the limits"),
        ("", "", "no numbers"),
        (&many, "", "limit of 131072"),
    ] {
        let folder = Folder::new();
        folder.write("points.csv", text);
        folder.fails(&format!("generate curve --points points.csv {options}"), 2, message);
    }
    Folder::new().fails("generate curve", 2, "--points");
}

#[test]
fn a_noisy_table_is_compressed_without_loss() {
    let mut rng = fastrand::Rng::with_seed(1);
    let values: Vec<i32> = (0..512).map(|x| 3000 - 4 * x - x * x / 2000 + rng.i32(-1..=1)).collect();
    let text: String = values.iter().map(|value| format!("{value}\n")).collect();
    let folder = with_points(text, "--input x=ufix9_0 --output y=ufix12_0 --round nearest --name core");
    assert!(folder.manifest()["structure"].as_str().unwrap().contains("a line, a table of"));
    folder.lint_and_verify(512);
    let model = shiftadd::Model::load(&folder.path("core.json")).unwrap();
    for (x, value) in (0u32..).zip(values) {
        assert_eq!(model.evaluate(&[x.into()]).outputs, [(value as u32).into()]);
    }
}

#[test]
fn floating_ports_and_a_domain_serve_a_curve_too() {
    for options in
        ["--format binary16 --specials ieee --interpolate pchip", "--width 20 --domain 10:2000 --arch iterative"]
    {
        with_points(CLEAN, &format!("{options} --name core")).lint_and_verify(3000);
    }
}

#[test]
fn a_smooth_table_of_many_points_gives_a_small_core() {
    let text: String = (0..65_536).map(|x| format!("{x},{:.4}\n", 100.0 * (f64::from(x) / 20_000.0).sin())).collect();
    let folder = with_points(text, "--input x=ufix20_4 --output y=fix14_6 --interpolate pchip --name core");
    assert!(folder.read("core.v").len() < 20_000);
    assert_eq!(folder.json("verify core.json --exhaustive")["passed"], true);
}
