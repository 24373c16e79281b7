//! `Deserialize` for receipts, from any self-describing format.
//!
//! The input is copied into JSON text and given to [`RecordReceipt::from_json`], so that one parser decides what a
//! receipt is. A `serde_json::Value` would not do, as it has no size limit and hides a repeated field.

use std::fmt;

use serde::de::{Deserialize, DeserializeSeed, Deserializer, Error, MapAccess, SeqAccess, Visitor};

use crate::{
    AnyReceipt, FieldsReceipt, MAX_RECEIPT_BYTES, Receipt, ReceiptError, RecordReceipt, SingleReceipt,
};

/// The deepest nesting that is copied. Copying recurses, and not every format has a limit of its own.
const MAX_DEPTH: usize = 128;

macro_rules! deserialize_as_json {
    ($($kind:ty),+) => {
        $(impl<'de> Deserialize<'de> for $kind {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                Self::from_json(&to_json(deserializer)?).map_err(Error::custom)
            }
        })+
    };
}

deserialize_as_json!(RecordReceipt, AnyReceipt, Receipt, FieldsReceipt);

impl<'de> Deserialize<'de> for SingleReceipt {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match AnyReceipt::deserialize(deserializer)? {
            AnyReceipt::Single(receipt) => Ok(receipt),
            AnyReceipt::Tree(_) => {
                Err(Error::custom("the receipt is of the tree strategy, not the single one"))
            }
        }
    }
}

fn to_json<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    let mut json = String::new();
    JsonWriter { json: &mut json, depth: 0 }.deserialize(deserializer)?;
    Ok(json)
}

/// Appends the value that it visits to `json`.
struct JsonWriter<'a> {
    json: &'a mut String,
    depth: usize,
}

impl JsonWriter<'_> {
    fn push<E: Error>(&mut self, text: &str) -> Result<(), E> {
        self.check_room(text.len())?;
        self.json.push_str(text);
        Ok(())
    }

    fn check_room<E: Error>(&self, bytes: usize) -> Result<(), E> {
        if self.json.len() + bytes > MAX_RECEIPT_BYTES {
            return Err(E::custom(ReceiptError::TooLarge));
        }
        Ok(())
    }

    fn scalar<E: Error>(mut self, value: impl serde::Serialize) -> Result<(), E> {
        self.push(&serde_json::to_string(&value).map_err(E::custom)?)
    }

    fn nested(&mut self) -> JsonWriter<'_> {
        JsonWriter { json: self.json, depth: self.depth + 1 }
    }

    /// Ends a list or an object, each of whose members was followed by a comma.
    fn close<E: Error>(mut self, bracket: &str) -> Result<(), E> {
        if self.json.ends_with(',') {
            self.json.pop();
        }
        self.push(bracket)
    }
}

impl<'de> DeserializeSeed<'de> for JsonWriter<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        if self.depth > MAX_DEPTH {
            let cause = format_args!("it is nested more than {MAX_DEPTH} levels deep");
            return Err(Error::custom(ReceiptError::not_a_receipt(cause)));
        }
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for JsonWriter<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a receipt, with only such values as JSON has")
    }

    fn visit_bool<E: Error>(self, value: bool) -> Result<(), E> {
        self.scalar(value)
    }

    fn visit_i64<E: Error>(self, value: i64) -> Result<(), E> {
        self.scalar(value)
    }

    fn visit_u64<E: Error>(self, value: u64) -> Result<(), E> {
        self.scalar(value)
    }

    fn visit_f64<E: Error>(self, value: f64) -> Result<(), E> {
        // JSON would write these as null, which reads as a field that is absent.
        if !value.is_finite() {
            return Err(E::invalid_value(serde::de::Unexpected::Float(value), &self));
        }
        self.scalar(value)
    }

    fn visit_str<E: Error>(self, value: &str) -> Result<(), E> {
        self.check_room(value.len())?;
        self.scalar(value)
    }

    fn visit_unit<E: Error>(self) -> Result<(), E> {
        self.scalar(())
    }

    fn visit_none<E: Error>(self) -> Result<(), E> {
        self.scalar(())
    }

    fn visit_some<D: Deserializer<'de>>(mut self, value: D) -> Result<(), D::Error> {
        self.nested().deserialize(value)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(mut self, value: D) -> Result<(), D::Error> {
        self.nested().deserialize(value)
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<(), A::Error> {
        self.push("[")?;
        while list.next_element_seed(self.nested())?.is_some() {
            self.push(",")?;
        }
        self.close("]")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut object: A) -> Result<(), A::Error> {
        self.push("{")?;
        while object.next_key_seed(self.nested())?.is_some() {
            self.push(":")?;
            object.next_value_seed(self.nested())?;
            self.push(",")?;
        }
        self.close("}")
    }
}
