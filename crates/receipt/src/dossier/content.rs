//! What one line gives of a record.

use std::borrow::Cow;

use rootseal_tree::{Hash, Leaf, Proof};

use super::Form;
use crate::fields::{self, Field, FieldsReceipt, Shown};
use crate::leaf::leaf_of_digests;
use crate::receipt::check_record;
use crate::{AnchorRef, Digest, Flaw, Receipt, RecordReceipt, Salt, StreamName, sha256};

pub(super) enum Content<'a> {
    Plain { digest: Digest, salt: Salt, text: Option<Cow<'a, str>> },
    Fields { digest: Digest, shown: Shown },
}

impl Content<'_> {
    pub(super) fn form(&self) -> Form {
        match (self.text(), self.fields()) {
            (Some(_), _) => Form::Text,
            (None, Some(_)) => Form::Partial,
            (None, None) => Form::Digest,
        }
    }

    fn text(&self) -> Option<&str> {
        match self {
            Self::Plain { text, .. } => text.as_deref(),
            Self::Fields { shown, .. } => shown.record(),
        }
    }

    pub(super) fn fields(&self) -> Option<&[Field]> {
        if let Self::Fields { shown, .. } = self { shown.fields() } else { None }
    }

    /// `stream_digest` is that of `stream`.
    pub(super) fn leaf(&self, stream: &StreamName, stream_digest: &Hash) -> Leaf {
        match self {
            Self::Plain { digest, salt, .. } => leaf_of_digests(stream_digest, digest, salt),
            Self::Fields { digest, shown } => fields::leaf(stream, digest, &shown.salt()),
        }
    }

    pub(super) fn check(&self) -> Result<(), Flaw> {
        match self {
            Self::Plain { digest, text, .. } => check_record(text.as_deref(), *digest),
            Self::Fields { digest, shown } => shown.check(*digest),
        }
    }

    /// As [`RecordReceipt::content_digest`].
    pub(super) fn content_digest(&self) -> Option<Digest> {
        match self {
            Self::Plain { digest, .. } => Some(*digest),
            Self::Fields { shown, .. } => shown.record().map(|text| Digest::of(text.as_bytes())),
        }
    }

    pub(super) fn sha256(&self) -> Option<[u8; 32]> {
        sha256::stated(self.text(), self.fields())
    }

    pub(super) fn to_owned(&self) -> Content<'static> {
        match *self {
            Self::Plain { digest, salt, ref text } => {
                Content::Plain { digest, salt, text: text.as_deref().map(|text| text.to_owned().into()) }
            }
            Self::Fields { digest, ref shown } => Content::Fields { digest, shown: shown.clone() },
        }
    }

    pub(super) fn into_receipt(self, stream: StreamName, proof: Proof, anchor: AnchorRef) -> RecordReceipt {
        match self {
            Self::Plain { digest, salt, text } => {
                let record = text.map(Cow::into_owned);
                RecordReceipt::Tree(Receipt { stream, record, digest, salt, proof, anchor })
            }
            Self::Fields { digest, shown } => {
                RecordReceipt::Fields(FieldsReceipt { stream, digest, shown, proof, anchor })
            }
        }
    }
}
