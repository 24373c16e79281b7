//! Reads files into Rootseal records.
