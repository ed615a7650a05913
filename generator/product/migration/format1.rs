//! The plans of format 1. Such a plan was a flat list of whole numbers, which are called knobs here.

use crate::{
    error::{Result, excerpt, refuse},
    plan::SavedPlan,
    registry::REGISTRY,
};
use serde_json::{Map, Value, json};

/// Every knob that the first release had.
const KNOBS: &str = "angle_fraction bkm by_phase centred coefficient_fraction complement compressor cordic deferred \
    deferred_angle degree devos digits doubled_shifts entry_fraction exact_fold factor_fraction fold formula fraction \
    gain_fraction group_bits guard_bits halley input_fraction last_shift length_guard log_fraction log_steps magic \
    mirrored mitchell multipliers newton_steps normalised normalising_levels octaves offset_bits_1 offset_bits_2 \
    offset_bits_3 offset_bits_4 offset_bits_5 on_the_fly pairs parabola_fraction parabolic phase_fraction places \
    product_fraction product_steps pseudo quotient_fraction reach residual_fraction root_steps segment_bits shaped \
    sinh_steps slope_bits_1 slope_bits_2 slope_bits_3 slope_bits_4 slope_bits_5 small_bits small_fraction \
    square_fraction start_bits steps table_bits tail tail_fraction tiny_bits uses_slack whole x_fraction x_steps y_fraction";

pub(super) fn upgrade(manifest: &mut Value) -> Result<()> {
    let Some(knobs) = manifest["plan"].as_object().map(Knobs) else { return Ok(()) };
    if let Some(name) = knobs.0.keys().find(|name| KNOBS.split(' ').all(|known| known != *name)) {
        refuse!("its plan has the unknown field `{}`", excerpt(name));
    }
    let function = manifest["function"].as_str().unwrap_or_default();
    let is_decimal = manifest["inputs"][0]["format"].as_str().is_some_and(|format| format.starts_with("bcd"));
    let plan = if is_decimal { knobs.decimal(function) } else { knobs.binary(function) };
    manifest["plan"] = SavedPlan::without_unread_fields(&REGISTRY, &plan)?;
    Ok(())
}

struct Knobs<'a>(&'a Map<String, Value>);

impl Knobs<'_> {
    fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    fn flag(&self, name: &str) -> bool {
        self.0.get(name).is_some_and(|value| *value != 0)
    }

    fn get(&self, name: &str) -> Value {
        self.or(name, Value::Null)
    }

    fn or(&self, name: &str, default: impl Into<Value>) -> Value {
        self.0.get(name).cloned().unwrap_or(default.into())
    }

    /// The name of a choice that was numbered.
    fn variant(&self, name: &str, names: &[&'static str]) -> Option<&'static str> {
        names.get(self.get(name).as_u64()? as usize).copied()
    }

    /// Most fields kept their knob's name, so each part of a plan is offered them all.
    fn with(&self, fields: Value) -> Value {
        self.0.clone().into_iter().chain(fields.as_object().cloned().unwrap_or_default()).collect()
    }

    fn curve(&self) -> Value {
        let field = |at| json!([self.get(&format!("offset_bits_{at}")), self.get(&format!("slope_bits_{at}"))]);
        let fields: Vec<_> = (1..).map(field).take_while(|field| !field[0].is_null()).collect();
        match () {
            () if self.flag("degree") => {
                json!({"polynomial": self.with(json!({"factor_fraction": self.or("factor_fraction", self.get("entry_fraction"))}))})
            }
            () if self.flag("offset_bits_1") => json!({"multipartite": self.with(json!({"fields": fields}))}),
            () => json!({"table": self.0}),
        }
    }

    fn binary(&self, function: &str) -> Value {
        let (all, is_curve) = (self.0, self.has("segment_bits"));
        match function {
            _ if self.flag("whole") => json!({"whole_table": {}}),
            _ if self.flag("shaped") => {
                let even = if self.flag("complement") { "complemented" } else { "even" };
                let spacing = if self.flag("octaves") { "octaves" } else { even };
                let frame = self.with(json!({"spacing": spacing, "phase_fraction": self.or("phase_fraction", 0)}));
                json!({"curve": {"frame": frame, "curve": self.curve()}})
            }
            _ if self.flag("parabolic") => json!({"parabola": all}),
            _ if self.flag("formula") => {
                json!({"rational": self.with(json!({"formula": self.variant("formula", &["", "lyons", "muller", "girones"])}))})
            }
            "sincos" if self.has("guard_bits") => json!({"sincos_by_bkm": all}),
            "sincos" | "nco" => {
                let vector = match is_curve {
                    true => {
                        json!({"curve": {"fold": self.variant("fold", &["turn", "", "quadrant", "octant"]), "complement": self.flag("complement"), "curve": self.curve()}})
                    }
                    false => json!({"rotation": {"table_bits": self.get("table_bits"), "rotator": all}}),
                };
                let turns = json!({"fraction": self.or("phase_fraction", 0), "tiny_bits": self.get("tiny_bits")});
                json!({"sincos": {"vector": vector, "turns": turns, "near_zero": self.has("small_bits").then_some(all)}})
            }
            "atan" if self.flag("pseudo") => json!({"atan_by_pseudo_division": all}),
            "atan" | "polar" => {
                let steps =
                    json!({"x_steps": self.or("x_steps", self.get("steps")), "exact_fold": self.flag("exact_fold")});
                json!({"vectoring": self.with(json!({
                    "vectoring": self.with(steps),
                    "deferred_angle": self.flag("deferred_angle"),
                    "gain_fraction": self.or("gain_fraction", self.get("x_fraction")),
                    "angle_fraction": self.or("angle_fraction", 0),
                }))})
            }
            "tan" => {
                let vector = if self.flag("pseudo") { "pseudo_division" } else { "cordic" };
                json!({"tan": self.with(json!({"vector": {vector: all}}))})
            }
            "asin" | "acos" => json!({"arcsine": all}),
            "exp" | "exp2" | "exp10" => json!({"exp": self.with(json!({"kernel": self.kernel(true)}))}),
            "ln" | "log2" | "log10" => {
                json!({"log": self.with(json!({"kernel": self.kernel(false), "product_fraction": self.or("product_fraction", 0)}))})
            }
            "sinhcosh" | "tanh" => {
                json!({"hyperbolic": self.with(json!({"quotient_fraction": self.or("quotient_fraction", 0)}))})
            }
            "asinh" | "acosh" | "atanh" => json!({"inverse_hyperbolic": self.with(json!({
                "deferred": self.flag("deferred"),
                "root_steps": self.or("steps", 0),
                "x_fraction": self.or("x_fraction", 0),
                "y_fraction": self.or("y_fraction", 0),
            }))}),
            "clog" => json!({"clog": self.with(json!({"l_mode": all}))}),
            "sqrt" | "rsqrt" | "cbrt" => json!({"root": match () {
                () if self.flag("newton_steps") => {
                    let start_bits = if self.flag("magic") { Value::Null } else { self.get("start_bits") };
                    json!({"newton": self.with(json!({"steps": self.get("newton_steps"), "halley": self.flag("halley"), "start_bits": start_bits}))})
                }
                () if self.flag("magic") => json!({"magic": all}),
                () if is_curve => json!({"curve": self.curve()}),
                () if !self.flag("normalised") => json!({"direct": all}),
                () => json!({if self.has("steps") { "cordic" } else { "digits" }: all}),
            }}),
            "div" => json!({"div": self.with(json!({"cordic": self.flag("cordic")}))}),
            "reduce" => {
                let tree = self.variant("compressor", &["wallace", "dadda", "array"]);
                let summing = match tree {
                    _ if self.flag("on_the_fly") => json!("on_the_fly"),
                    Some(tree) => json!({"tree": tree}),
                    None => json!({"tables": self.get("group_bits")}),
                };
                let name = if self.flag("by_phase") { "reduce_by_phase" } else { "reduce_by_remainders" };
                json!({name: self.with(json!({"tree": tree, "summing": summing, "uses_slack": self.flag("uses_slack"), "product_fraction": self.or("product_fraction", 0)}))})
            }
            "kepler" => json!({"ellipse": all}),
            "kepler-hyperbolic" => json!({"hyperbola": all}),
            _ => json!({function: all}),
        }
    }

    /// That of an exponential or of a logarithm.
    fn kernel(&self, is_exponential: bool) -> Value {
        let kind = match () {
            () if self.flag("mitchell") => {
                return json!({"mitchell": self.with(json!({"centred": self.flag("centred")}))});
            }
            () if self.flag("devos") => return json!({"devos": self.0}),
            () if !self.has("steps") => return json!({"curve": self.curve()}),
            () if self.flag("bkm") => json!("bkm"),
            () if self.flag("cordic") => json!("cordic"),
            () if self.has("table_bits") => json!({"restoring": self.get("table_bits")}),
            () => json!(if is_exponential || self.flag("deferred") { "pseudo_division" } else { "restoring" }),
        };
        json!({"steps": self.with(json!({"kind": kind}))})
    }

    fn decimal(&self, function: &str) -> Value {
        let (sizes, places) = (self.with(json!({"tail": self.flag("tail")})), self.get("places"));
        match (function, self.flag("bkm")) {
            ("atan", true) => json!({"decimal_atan": {"bkm": places}}),
            ("atan", false) => json!({"decimal_atan": {"pseudo_division": sizes}}),
            ("ln" | "log10" | "clog", true) => json!({"decimal_bkm_log": places}),
            (_, true) => json!({"decimal_bkm_exp": {"places": places, "mirrored": self.flag("mirrored")}}),
            ("ln" | "log10", _) => json!({"decimal_log": sizes}),
            ("exp" | "exp10", _) => json!({"decimal_exp": sizes}),
            ("sincos" | "tan", _) => {
                json!({"decimal_rotation": {"sizes": sizes, "length_guard": self.or("length_guard", 3)}})
            }
            _ => json!({"decimal_digits": {}}),
        }
    }
}
