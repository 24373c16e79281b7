// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.13;

/// @title Top-level keys of a plain record
/// @notice Reads a record's canonical text, from calldata or memory. It walks every member of the
/// object, so a key inside a string or a nested value is never taken for a top-level one.
/// @dev A certified file or digest can be any bytes. For any JSON text, this gives what a JSON
/// parser would or reverts. It is no validator: of other text it refuses much, but not all.
library RootsealJson {
    /// @dev Times a byte, this is a word with that byte in every place.
    uint256 private constant EACH =
        0x0101010101010101010101010101010101010101010101010101010101010101;

    // Sets of bytes: bit n is set if byte n is in the set.

    /// @dev All but the quote and the four brackets.
    uint256 private constant NESTED_BYTES =
        0xffffffffffffffffffffffffffffffffd7ffffffd7fffffffffffffbffffffff;
    /// @dev The bytes of numbers, true, false and null.
    uint256 private constant BARE_BYTES = 0x3c50620000000003ff680000000000;
    /// @dev After a backslash: the quote, the backslash, b, f, n, r and t.
    uint256 private constant SHORT_ESCAPES = 0x144044100000000000000400000000;
    /// @dev The last digits of escapes 0000 to 000f that have no short form: 0 to 7, b, e and f.
    uint256 private constant LOW_ESCAPES = 0x640000000000ff000000000000;
    /// @dev The last digits of escapes 0010 to 001f: 0 to 9 and a to f.
    uint256 private constant HIGH_ESCAPES = 0x7e0000000003ff000000000000;

    /// @notice The text is not the canonical text of an object, or has the key twice.
    error MalformedRecord();

    /// @notice The record has no such key at its top level.
    error MissingKey(string key);

    /// @notice The canonical text of a top-level key's value. A string has its quotes.
    /// @param key As it stands between its quotes in the record, so with JSON's escapes.
    function valueOf(bytes memory record, string memory key) internal pure returns (bytes memory) {
        (bool found, bytes memory value) = find(record, key);
        if (!found) revert MissingKey(key);
        return value;
    }

    /// @notice `valueOf` for a key that may be absent. The value is then empty.
    function find(bytes memory record, string memory key)
        internal
        pure
        returns (bool found, bytes memory value)
    {
        (bool wellFormed, uint256 start, uint256 length) = _locate(record, key);
        if (!wellFormed) revert MalformedRecord();
        found = length != 0;
        value = new bytes(length);
        assembly ("memory-safe") {
            for { let done := 0 } lt(done, length) { done := add(done, 0x20) } {
                // The mask keeps the padding after the value zero.
                let padding := shr(shl(3, sub(length, done)), not(0))
                mstore(add(add(value, 0x20), done), and(mload(add(start, done)), not(padding)))
            }
        }
    }

    /// @dev The value's address in memory and its length, which is zero if the key is absent.
    function _locate(bytes memory record, string memory key)
        private
        pure
        returns (bool wellFormed, uint256 start, uint256 length)
    {
        assembly ("memory-safe") {
            // How many of a word's 32 bytes come before a quote, a backslash or one below 0x20.
            function plainRun(word) -> count {
                let each := EACH
                let low := mul(each, 0x7f)
                let seven := and(word, low)
                // Adding 0x7f sets a byte's top bit unless the byte is zero. Adding 0x60 sets it
                // unless the byte is below 0x20.
                let plain := add(xor(seven, mul(each, 0x22)), low)
                plain := and(plain, add(xor(seven, mul(each, 0x5c)), low))
                plain := or(and(plain, add(seven, mul(each, 0x60))), word)
                // Mark the first other byte and all after it with a 1, and add up the marks.
                let marks := and(shr(7, not(plain)), each)
                marks := or(marks, shr(8, marks))
                marks := or(marks, shr(16, marks))
                marks := or(marks, shr(32, marks))
                marks := or(marks, shr(64, marks))
                marks := or(marks, shr(128, marks))
                count := sub(32, byte(0, mul(marks, each)))
            }

            // The next three take the address of a token's first byte and that of the record's
            // closing brace. They give the address after the token, or some address past the brace
            // if the token is damaged.

            function afterString(token, brace) -> next {
                for { next := add(token, 1) } lt(next, brace) {} {
                    let run := plainRun(mload(next))
                    next := add(next, run)
                    if eq(run, 32) { continue }
                    let word := mload(next)
                    next := add(next, 1)
                    if eq(byte(0, word), 0x22) { leave }
                    if iszero(eq(byte(0, word), 0x5c)) { break }

                    // Only canonical escapes pass, so a key has one spelling.
                    next := add(next, 1)
                    if and(shr(byte(1, word), SHORT_ESCAPES), 1) { continue }
                    // A backslash, `u000` or `u001`, and one more digit.
                    let digits :=
                        or(
                            mul(eq(shr(216, word), 0x5c75303030), LOW_ESCAPES),
                            mul(eq(shr(216, word), 0x5c75303031), HIGH_ESCAPES)
                        )
                    if iszero(and(shr(byte(5, word), digits), 1)) { break }
                    next := add(next, 4)
                }
                next := add(brace, 1)
            }

            function afterNested(token, brace) -> next {
                let depth := 1
                for { next := add(token, 1) } lt(next, brace) {} {
                    let character := byte(0, mload(next))
                    next := add(next, 1)
                    if and(shr(character, NESTED_BYTES), 1) { continue }
                    if eq(character, 0x22) {
                        next := afterString(sub(next, 1), brace)
                        continue
                    }
                    // Of the four brackets, only the opening ones have the bit of value 2.
                    depth := sub(add(depth, and(character, 2)), 1)
                    if iszero(depth) { leave }
                }
                next := add(brace, 1)
            }

            function afterValue(token, brace) -> next {
                let character := byte(0, mload(token))
                if eq(character, 0x22) {
                    next := afterString(token, brace)
                    leave
                }
                // The closing brace is no bare byte, so this stops there at the latest.
                for { next := token } and(shr(byte(0, mload(next)), BARE_BYTES), 1) {} {
                    next := add(next, 1)
                }
                if gt(next, token) { leave }
                next := add(brace, 1)
                // An opening bracket or brace.
                if eq(or(character, 0x20), 0x7b) { next := afterNested(token, brace) }
            }

            let cursor := add(record, 0x20)
            let last := add(cursor, sub(mload(record), 1))
            if gt(mload(record), 1) {
                if and(eq(byte(0, mload(cursor)), 0x7b), eq(byte(0, mload(last)), 0x7d)) {
                    wellFormed := eq(mload(record), 2)
                    let wanted := keccak256(add(key, 0x20), mload(key))
                    // The cursor is at the opening brace or a comma, and a key must follow.
                    for {} eq(byte(1, mload(cursor)), 0x22) {} {
                        let colon := afterString(add(cursor, 1), last)
                        if iszero(and(lt(colon, last), eq(byte(0, mload(colon)), 0x3a))) {
                            break
                        }
                        let matches :=
                            eq(keccak256(add(cursor, 2), sub(sub(colon, cursor), 3)), wanted)
                        cursor := afterValue(add(colon, 1), last)
                        if matches {
                            if length { break }
                            start := add(colon, 1)
                            length := sub(cursor, start)
                        }
                        if and(lt(cursor, last), eq(byte(0, mload(cursor)), 0x2c)) {
                            continue
                        }
                        wellFormed := eq(cursor, last)
                        break
                    }
                }
            }
        }
    }
}
