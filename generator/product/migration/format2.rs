//! The plans of format 2. There a field that was missing stood for an earlier form of its structure.
//! Its composed plans need their request to be understood, so `methods/composed/released.rs` reads those.

use serde_json::{Map, Value, json};

pub(super) fn upgrade(manifest: &mut Value) {
    let mut has_looser_bound = false;
    each_object(&mut manifest["plan"], &mut |fields| {
        if let Some(digit_steps) = fields.shift_remove("digit_steps") {
            let parts = fields.shift_remove("fine_parts");
            let (constants, parts) = parts.map_or(("rounded", json!(0)), |parts| ("fitted", parts));
            let plan = json!({"digit_steps": digit_steps, "guarded_parts": parts, "constants": constants});
            fields.insert("mixed_radix".to_owned(), plan);
        }
        if fields.contains_key("wide_steps") {
            // Without this, the error analysis did not know that the first steps are exact.
            has_looser_bound |= fields.shift_remove("exact_start").is_none();
            let earlier =
                json!({"first_step": "turn", "x_terms": "rounded", "doubles": false, "reflecting": "after_sums"});
            fill(fields, earlier);
        }
        if fields.contains_key("longest_scaling") {
            fill(fields, json!({"entry": "loaded"}));
        }
    });
    manifest["has_looser_bound"] = has_looser_bound.into();
}

fn fill(fields: &mut Map<String, Value>, defaults: Value) {
    for (name, value) in defaults.as_object().into_iter().flatten() {
        fields.entry(name).or_insert(value.clone());
    }
}

fn each_object(json: &mut Value, change: &mut dyn FnMut(&mut Map<String, Value>)) {
    if let Value::Object(fields) = json {
        fields.values_mut().for_each(|field| each_object(field, change));
        change(fields);
    }
}
