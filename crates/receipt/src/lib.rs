//! Canonical records, leaves and receipts of Rootseal.
