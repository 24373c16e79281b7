//! Options are stored as the text that a user would type.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::{Delimiter, DoubtKind, Encoding, Format, LineRange};

macro_rules! as_text {
    ($($name:ty),*) => {$(
        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
            }
        }
    )*};
}

as_text!(Delimiter, DoubtKind, Encoding, Format, LineRange);
