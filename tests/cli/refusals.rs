//! Bad requests get status 2 and a message, and change no file.

use crate::support::Folder;

#[test]
fn bad_requests_are_refused_and_leave_files_alone() {
    let folder = Folder::with_core("sincos --width 8");
    let before = (folder.read("core.v"), folder.read("core.json"));
    folder.write("large.json", format!("{{\"function\": \"sincos\"{}}}", " ".repeat(1_000_000)));
    folder.write("typo.json", r#"{"function": "sincos", "widht": 8}"#);
    folder.write("kind.json", r#"{"function": "sincos", "width": "wide"}"#);
    folder.write("future.json", r#"{"format_version": 99, "spec": {}}"#);
    for (request, message) in [
        ("sincos --width 0", "2 to 128 bits"),
        ("sincos --width 1000000", "2 to 128 bits"),
        ("sincos --input angle=fix129_0", "2 to 128 bits"),
        ("sincos --input angle=fix8_-9223372036854775808", "limit is ±256"),
        ("sincos --input angle=float", "fixW_F"),
        ("sinkos", "did you mean `sincos`?"),
        ("sincos --input angel=fix8_8", "did you mean `angle`?"),
        ("sincos --only sine", "did you mean `sin`?"),
        ("sincos --method cordik", "did you mean `cordic`?"),
        ("sin --only cos", "only the output `sin`"),
        ("sincos --max-error 0.5", "more than 0.5"),
        ("sincos --max-error -1", "more than 0.5"),
        ("sincos --max-error 0.500001", "the best that it reaches"),
        ("sincos --latency 0", "impossible"),
        ("sincos --latency 3 --arch combinational", "impossible"),
        ("sincos --latency 3 --arch iterative", "needs at least"),
        ("sincos --latency 100000", "limit of 1024"),
        ("sincos --unroll 2", "--arch iterative"),
        ("sincos --mhz 1500", "reaches about"),
        ("sincos --gain raw", "does not apply"),
        ("polar --min-magnitude -1", "negative"),
        ("rotate --input x=fix128_-200 --output x=fix128_200", "limit is 320"),
        ("--spec large.json", "1 MB"),
        ("--spec typo.json", "did you mean `width`?"),
        ("--spec kind.json", "key `width`"),
        ("--spec future.json", "upgrade"),
        ("--spec missing.json", "cannot read missing.json"),
    ] {
        folder.fails(&format!("generate {request} --name core"), 2, message);
    }
    for (name, message) in [
        ("module", "keyword"),
        ("logic", "keyword"),
        ("../core", "--dir"),
        ("'a b'", "identifier"),
        ("9lives", "identifier"),
        ("clk", "signal"),
        ("in_angle", "port"),
    ] {
        folder.fails(&format!("generate sincos --name {name}"), 2, message);
    }
    assert_eq!((folder.read("core.v"), folder.read("core.json")), before);
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 6);
}

#[test]
fn a_failed_write_changes_nothing() {
    let folder = Folder::new();
    folder.write("core.v", "mine");
    std::fs::create_dir(folder.path("core.json")).unwrap();
    folder.fails("generate sincos --name core", 2, "is a folder");
    assert_eq!(folder.read("core.v"), "mine");

    folder.write("own.json", r#"{"function": "sincos", "name": "own"}"#);
    folder.fails("generate --spec own.json", 2, "would overwrite the spec");
}

#[test]
fn bad_samples_are_refused() {
    let folder = Folder::with_core("polar --width 8");
    folder.fails("eval core.json 0.5", 2, "needs 2 values");
    folder.fails("eval core.json 0.5 3", 2, "outside fix8_7");
    folder.fails("eval core.json --raw 100 0", 2, "more than the 8 bits");
    folder.fails("eval core.v 0 0", 2, "not valid JSON");
    folder.edit("core.json", "\"steps\": ", "\"steps\": -");
    folder.fails("eval core.json 0 0", 2, "damaged");
}
