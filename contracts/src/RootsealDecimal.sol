// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.13;

/// @title Decimal values as fixed point
/// @notice Reads a value's canonical text, from calldata or memory: a bare JSON number such as
/// `-0.5` or `1.2e-7`, or a number in quotes, as CSV cells are. In quotes it may also have a plus
/// sign and leading zeros. A point needs a digit on each side. Nothing is ever rounded.
library RootsealDecimal {
    /// @notice The first that applies of NotDecimal, TooPrecise, OutOfRange and Exact.
    enum Outcome {
        Exact,
        NotDecimal,
        TooPrecise,
        OutOfRange
    }

    /// @dev The number is `significand * 10 ** (zeros + exponent)`.
    /// @param significand The digits up to the last that is not zero, or TOO_LARGE.
    /// @param zeros How many zeros have come since. They are counted and not multiplied in, so
    /// that padding cannot overflow.
    struct Number {
        bool negative;
        uint256 significand;
        uint256 zeros;
        int256 exponent;
    }

    uint256 private constant TOO_LARGE = 2 ** 255;
    /// @dev 10 ** 77 is past int256.
    uint256 private constant MAX_POWER = 76;
    /// @dev Far more digits than any text has, so a larger exponent gives the same outcome.
    uint256 private constant MAX_EXPONENT = 2 ** 64;

    /// @notice The text is not a decimal number.
    error NotDecimal(string text);
    /// @notice The number has a digit other than zero past the decimals that were asked for.
    error TooPrecise(string text, uint8 decimals);
    /// @notice The result's magnitude would be 2^255 or more.
    error OutOfRange(string text, uint8 decimals);

    /// @notice The number times 10^decimals: `"7.7"` with 2 decimals is 770.
    function toFixed(bytes memory text, uint8 decimals) internal pure returns (int256) {
        (Outcome outcome, int256 value) = tryToFixed(text, decimals);
        if (outcome == Outcome.Exact) return value;
        if (outcome == Outcome.NotDecimal) revert NotDecimal(string(text));
        if (outcome == Outcome.TooPrecise) revert TooPrecise(string(text), decimals);
        revert OutOfRange(string(text), decimals);
    }

    /// @notice `toFixed` that never reverts. The value is zero unless the outcome is Exact.
    function tryToFixed(bytes memory text, uint8 decimals) internal pure returns (Outcome, int256) {
        Number memory number;
        if (!_parse(text, number)) return (Outcome.NotDecimal, 0);
        if (number.significand == 0) return (Outcome.Exact, 0);

        // The casts are safe: lengths and exponents are far below 2^255, and the rest is tested.
        // forge-lint: disable-start(unsafe-typecast)
        int256 power = number.exponent + int256(number.zeros + decimals);
        if (power < 0) return (Outcome.TooPrecise, 0);
        uint256 magnitude = _scale(number.significand, uint256(power));
        if (magnitude == TOO_LARGE) return (Outcome.OutOfRange, 0);
        return (Outcome.Exact, number.negative ? -int256(magnitude) : int256(magnitude));
    }

    /// @dev Fills in `number`, and says whether all of the text is one.
    function _parse(bytes memory text, Number memory number) private pure returns (bool) {
        unchecked {
            bool quoted = _byteAt(text, 0) == '"';
            uint256 cursor = quoted ? 1 : 0;
            bytes1 sign = _byteAt(text, cursor);
            number.negative = sign == "-";
            if (number.negative || (quoted && sign == "+")) cursor++;

            uint256 end = _readDigits(text, cursor, number);
            if (end == cursor || (!quoted && end > cursor + 1 && _byteAt(text, cursor) == "0")) {
                return false;
            }
            if (_byteAt(text, end) == ".") {
                cursor = end + 1;
                end = _readDigits(text, cursor, number);
                if (end == cursor) return false;
                number.exponent = -int256(end - cursor);
            }
            end = _readExponent(text, end, number);
            if (!quoted) return end == text.length;
            return end + 1 == text.length && _byteAt(text, end) == '"';
        }
    }

    /// @dev Appends the digits from `cursor` to the number, and gives the place after them.
    function _readDigits(bytes memory text, uint256 cursor, Number memory number)
        private
        pure
        returns (uint256)
    {
        unchecked {
            for (
                uint256 digit = _digitAt(text, cursor);
                digit < 10;
                digit = _digitAt(text, ++cursor)
            ) {
                if (digit == 0) {
                    number.zeros++;
                    continue;
                }
                uint256 longer = _scale(number.significand, number.zeros + 1) + digit;
                number.significand = longer < TOO_LARGE ? longer : TOO_LARGE;
                number.zeros = 0;
            }
            return cursor;
        }
    }

    /// @dev Reads an exponent if a whole one is at `start`, and gives the place after it.
    function _readExponent(bytes memory text, uint256 start, Number memory number)
        private
        pure
        returns (uint256 cursor)
    {
        unchecked {
            bytes1 letter = _byteAt(text, start);
            if (letter != "e" && letter != "E") return start;
            bytes1 sign = _byteAt(text, start + 1);
            cursor = start + (sign == "-" || sign == "+" ? 2 : 1);
            if (_digitAt(text, cursor) >= 10) return start;

            uint256 exponent = 0;
            for (
                uint256 digit = _digitAt(text, cursor);
                digit < 10;
                digit = _digitAt(text, ++cursor)
            ) {
                if (exponent < MAX_EXPONENT) {
                    exponent = exponent * 10 + digit;
                }
            }
            number.exponent += sign == "-" ? -int256(exponent) : int256(exponent);
        }
        // forge-lint: disable-end(unsafe-typecast)
    }

    /// @dev `value * 10 ** power`, or TOO_LARGE if that is past int256.
    function _scale(uint256 value, uint256 power) private pure returns (uint256) {
        if (value == 0) return 0;
        if (power > MAX_POWER) return TOO_LARGE;
        unchecked {
            uint256 factor = 10 ** power;
            return value > (TOO_LARGE - 1) / factor ? TOO_LARGE : value * factor;
        }
    }

    /// @dev 10 or more if there is no digit at that place.
    function _digitAt(bytes memory text, uint256 cursor) private pure returns (uint256 digit) {
        assembly ("memory-safe") {
            let character := byte(0, mload(add(add(text, 0x20), cursor)))
            digit := xor(mul(character, lt(cursor, mload(text))), 0x30)
        }
    }

    /// @dev Zero past the end.
    function _byteAt(bytes memory text, uint256 cursor) private pure returns (bytes1 character) {
        assembly ("memory-safe") {
            let word := mload(add(add(text, 0x20), cursor))
            character := shl(248, mul(byte(0, word), lt(cursor, mload(text))))
        }
    }
}
