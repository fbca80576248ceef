//! JSON whose numbers come back to the last bit.
//!
//! `serde_json` can be one bit off unless its `float_roundtrip` feature is on. That feature would change the parsing
//! in a dependent's whole program, so each number is read again here, from its own digits.

use indexmap::IndexMap;
use serde_json::Value;
use serde_json::value::RawValue;

pub(super) fn parse_exactly(text: &str) -> Result<Value, serde_json::Error> {
    // This checks the syntax and limits the depth.
    let mut value = serde_json::from_str(text)?;
    reread_numbers(&mut value, serde_json::from_str(text)?)?;
    Ok(value)
}

/// Makes each number in `value` exact, from the text that `value` was parsed from.
fn reread_numbers(value: &mut Value, text: &RawValue) -> Result<(), serde_json::Error> {
    match value {
        Value::Number(number) if number.is_f64() => {
            if let Ok(exact) = text.get().parse::<f64>() {
                *value = exact.into();
            }
        }
        Value::Array(items) => {
            let texts: Vec<&RawValue> = serde_json::from_str(text.get())?;
            for (item, text) in items.iter_mut().zip(texts) {
                reread_numbers(item, text)?;
            }
        }
        Value::Object(fields) => {
            let texts: IndexMap<String, &RawValue> = serde_json::from_str(text.get())?;
            for (name, text) in texts {
                if let Some(field) = fields.get_mut(&name) {
                    reread_numbers(field, text)?;
                }
            }
        }
        _ => {}
    }
    Ok(())
}
