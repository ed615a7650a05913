//! What a user may have meant by a word that the program does not know.

/// What people call things, and what each may be called here, the closest first. A word with nothing beside it is
/// no slip of the keys, however like a known one it looks.
const MEANINGS: &[(&[&str], &[&str])] = &[
    (&["log", "loge", "logarithm", "naturallog"], &["ln"]),
    (&["lb", "ld", "clog2"], &["log2"]),
    (&["lg", "db", "decibel", "decibels"], &["log10"]),
    (&["exponential", "exponent", "antilog"], &["exp"]),
    (&["logistic", "expit"], &["sigmoid"]),
    (&["swish"], &["silu"]),
    (&["expr", "expression", "custom"], &["formula"]),
    (&["power"], &["pow"]),
    (&["pow2"], &["exp2"]),
    (&["pow10"], &["exp10"]),
    (&["sine"], &["sin"]),
    (&["cosine"], &["cos"]),
    (&["tangent", "tg"], &["tan"]),
    (&["cossin", "cis"], &["sincos"]),
    (&["arcsin", "arcsine"], &["asin"]),
    (&["arccos", "arccosine"], &["acos"]),
    (&["arctan", "arctangent", "arctg"], &["atan"]),
    (&["arctan2"], &["atan2"]),
    (&["arcsinh", "arsinh"], &["asinh"]),
    (&["arccosh", "arcosh"], &["acosh"]),
    (&["arctanh", "artanh"], &["atanh"]),
    (&["magnitude", "mag", "abs", "cabs", "norm", "length", "modulus", "radius"], &["magnitude", "hypot"]),
    (&["phase", "arg", "carg", "angle", "theta", "phi"], &["angle", "atan2"]),
    (&["cart2pol", "topolar", "translate", "vectoring"], &["polar"]),
    (&["pol2cart", "rotation", "rotator", "mixer"], &["rotate"]),
    (&["reciprocal", "inverse", "inv", "rcp"], &["recip"]),
    (&["divide", "divider", "division", "quotient"], &["div", "k"]),
    (&["mult", "multiply", "multiplier", "product", "square", "sqr"], &["mul"]),
    (&["root", "squareroot", "isqrt"], &["sqrt"]),
    (&["invsqrt", "inversesqrt", "recipsqrt"], &["rsqrt"]),
    (&["cuberoot"], &["cbrt"]),
    (&["mod", "modulo", "fmod", "rem", "remainder"], &["divrem", "reduce", "r"]),
    (&["dds", "oscillator"], &["nco"]),
    (&["lut", "rom", "lookup"], &["table"]),
    (&["bipartite"], &["multipartite"]),
    (&["taylor", "minimax", "chebyshev"], &["polynomial"]),
    (&["i", "real", "re"], &["re", "x"]),
    (&["q", "imag", "im"], &["im", "y"]),
    (&["relu", "cot", "coth", "acot", "acoth", "csc", "sinc", "sign", "ln2", "ln10", "rand"], &[]),
];

/// Letters and digits alone, so that `Half_Turns` is `half-turns`.
fn plain(word: &str) -> String {
    word.to_lowercase().chars().filter(|mark| mark.is_alphanumeric()).collect()
}

/// The known word that means the same as `typed`, is a slip of the keys away, or is the only one that starts so.
pub(crate) fn nearest<'a>(typed: &str, known: &[&'a str]) -> Option<&'a str> {
    let typed = plain(typed);
    let find = |word: &str| known.iter().copied().find(|name| plain(name) == word);
    if let Some((_, meanings)) = MEANINGS.iter().find(|(words, _)| words.contains(&typed.as_str())) {
        return meanings.iter().find_map(|meaning| find(meaning));
    }
    let slips = match typed.len() {
        0..3 => return find(&typed),
        3..8 => 1,
        _ => 2,
    };
    let distance = |name: &&str| strsim::osa_distance(&typed, &plain(name));
    let completions: Vec<&str> = known.iter().copied().filter(|name| plain(name).starts_with(&typed)).collect();
    let mistyped = known.iter().copied().min_by_key(distance).filter(|name| distance(name) <= slips);
    mistyped.or(if let [only] = completions[..] { Some(only) } else { None })
}
