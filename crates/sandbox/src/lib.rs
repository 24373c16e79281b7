//! An embedded revm chain behind an alloy transport.
