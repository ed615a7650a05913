//! `--round nearest` on functions that have no exact remainder.

use crate::support::Folder;

#[test]
fn every_sine_is_the_nearest() {
    let folder = Folder::with_core("sin --input angle=ufix11_11 --output sin=fix12_10 --round nearest");
    folder.write("inputs", (0..2048).map(|code| format!("{code:x}\n")).collect::<String>());
    for (code, row) in (0..2048).zip(folder.ok("eval core.json --raw --file inputs").lines()) {
        let nearest = (1024.0 * (f64::from(code) / 2048.0 * std::f64::consts::TAU).sin()).round() as i32;
        assert_eq!(row, format!("{:x} 0", nearest & 0xfff), "{code}");
    }
    assert_eq!(folder.manifest()["proof"], "exhaustive");
    folder.lint_and_verify(2048);
}

#[test]
fn ties_go_to_the_even_neighbour() {
    let folder = Folder::with_core("formula --expr x/2 --input x=fix10_0 --output y=fix10_0 --round nearest");
    assert_eq!(["1", "3", "5", "-1", "-3"].map(|x| folder.value(x, "y")), [0.0, 2.0, 2.0, 0.0, -2.0]);
    let folder = Folder::with_core("exp2 --input x=fp5_5 --output y=e5m2 --round nearest");
    assert_eq!(["-17", "-16.5"].map(|x| folder.code(x, "y")), [0, 1]);
}

#[test]
fn the_limits_are_stated() {
    let folder = Folder::new();
    folder.fails("generate exp --width 21 --round nearest", 2, "the limit is 20 input bits");
    folder.fails("generate exp --round down", 2, "use --round nearest");
}
