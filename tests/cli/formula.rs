//! `formula`, `--domain`, and the functions that are only a description.

use crate::support::{Folder, python, root, succeed};

#[test]
fn random_expressions_agree_with_mpmath_on_every_input() {
    let mut command = std::process::Command::new(python());
    let report = succeed(command.arg(root().join("tests/python/formulas.py")).arg(env!("CARGO_BIN_EXE_shiftadd")));
    assert_eq!(report.trim(), "24 expressions agree");
}

#[test]
fn a_spike_of_a_few_codes_is_found() {
    let folder = Folder::with_core("formula --expr exp(-(4e8*(x-0.61))^2) --input x=ufix32_32 --output y=ufix8_7");
    assert_eq!([folder.value("0.61", "y"), folder.value("0.6100001", "y")].map(f64::round), [1.0, 0.0]);
}

#[test]
fn the_flag_rises_at_a_pole_and_at_neither_neighbour() {
    let folder = Folder::with_core("formula --expr 1/(x-0.375) --input x=fix12_10 --output y=fix12_4 --arch iterative");
    let flags = ["0x17f", "0x180", "0x181"].map(|code| folder.eval(code)["invalid"].as_bool().unwrap());
    assert_eq!(flags, [false, true, false]);
    folder.lint_and_verify(4096);
}

#[test]
fn a_domain_has_both_its_ends_in_every_kind_of_format() {
    for (format, values) in [
        ("fix12_4", ["0.0625", "0.125", "3", "3.0625"]),
        ("binary16", ["0.0999756", "0.10004", "3", "3.002"]),
        ("bcdfloat3", ["0.0999", "0.1", "3", "3.01"]),
    ] {
        let folder = Folder::with_core(&format!("sqrt --format {format} --domain 0.1:3"));
        assert_eq!(
            values.map(|x| folder.eval(x)["invalid"].as_bool().unwrap()),
            [true, false, false, true],
            "{format}"
        );
    }
}

#[test]
fn the_domain_that_a_refusal_offers_is_met() {
    let (folder, request) =
        (Folder::new(), "generate formula --expr sin(1e9*x) --input x=ufix32_32 --method polynomial");
    let refusal = crate::support::text(&folder.run(request).stderr);
    assert!(refusal.contains("for x from 0 to 1 "), "{refusal}");
    let domain = refusal.rsplit_once("; ").unwrap().1.trim().strip_suffix(" would be met").unwrap();
    folder.ok(&format!("{request} {domain}"));
}

#[test]
fn a_bad_expression_is_shown_with_a_caret() {
    let folder = Folder::new();
    folder.fails("generate formula --expr 1+sine(x)", 2, "did you mean `sin`?\n  1+sine(x)\n    ^");
    folder.fails("generate formula", 2, "--expr");
    folder.fails(&format!("generate formula --expr {}x", "(".repeat(99)), 2, "limit of 40");
    folder.fails("generate formula --expr sin(x)^2+cos(x)^2>=1 --width 4", 2, "at x = ");
    folder.fails("generate exp --domain 100:200", 2, "no value of fix16_12");
}

#[test]
fn an_expression_stays_text() {
    let folder = Folder::new();
    folder.write("spec.json", r#"{"function": "formula", "expr": "if(x <e,\n-x, 1)", "width": 8, "emit": ["html"]}"#);
    folder.ok("generate --spec spec.json --name core");
    assert!(folder.read("core.v").contains("//   y = if(x <e, -x, 1)\n"));
    assert!(!folder.read("core.html").contains("<e,"));
}

#[test]
fn a_power_follows_the_rules_of_c() {
    let folder = Folder::with_core("pow --input a=fix6_2 --input b=fix5_1 --output y=fix12_5");
    assert_eq!(["-2 3", "0 0", "4 -0.5", "0 2"].map(|values| folder.value(values, "y")), [-8.0, 1.0, 0.5, 0.0]);
    assert_eq!(["-2 0.5", "0 -1"].map(|values| folder.eval(values)["invalid"].as_bool()), [Some(true); 2]);
    folder.lint_and_verify(2048);
}

#[test]
fn exponentials_may_grow_and_cancel() {
    for (expr, format, [x, y]) in [
        ("ln(1+exp(x))", "fix32_16", [30000.0, 30000.0]),
        ("exp(x)/(1+exp(x))", "fix24_10", [5000.0, 1.0]),
        ("(exp(2*x)-1)/(exp(2*x)+1)", "fix24_10", [-5000.0, -1.0]),
        ("ln(cosh(x))+ln(2)", "fix24_10", [-5000.0, 5000.0]),
        ("log2(1+2^x)", "fix24_10", [4000.0, 4000.0]),
        ("x*tanh(ln(1+exp(x)))", "bfloat16", [2f64.powi(100); 2]),
    ] {
        let folder = Folder::with_core(&format!("formula --expr {expr} --format {format}"));
        assert!((folder.value(&x.to_string(), "y") / y - 1.0).abs() < 1e-6, "{expr}");
        folder.ok("generate --spec core.json --locked");
        folder.ok("verify core.json --vectors 500");
    }
}

#[test]
fn steps_are_exact_on_both_sides() {
    let folder =
        Folder::with_core("formula --expr floor(x/0.3)+ceil(x)/4+sign(x)/2 --input x=fix12_10 --output y=fix8_3");
    assert_eq!(["-0.6", "0", "1", "1.001", "1.5"].map(|x| folder.value(x, "y")), [-2.5, 0.0, 3.75, 4.0, 6.0]);
    folder.lint_and_verify(4096);
    folder.fails("generate formula --expr floor(a*b) --width 8", 2, "only a formula of one input");
}
