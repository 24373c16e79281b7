// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.39;

import {RootsealDecimal} from "../src/RootsealDecimal.sol";
import {Harness} from "./Harness.sol";
import {Test} from "./Test.sol";

contract RootsealDecimalTest is Test {
    Harness harness = new Harness();

    function test_readsCellsAndNumbers() public view {
        reads('"7.7"', 2, 770);
        reads('"12.50"', 1, 125);
        reads('"+04.0"', 0, 4);
        reads('"-0.0"', 0, 0);
        reads('"1.2E-07"', 8, 12);
        reads("-0.5", 1, -5);
        reads("1.2e-7", 18, 12e10);
        reads("1e+21", 0, 1e21);
        reads("1000e-3", 0, 1);
        reads(
            "0e999999999999999999999999999999999999999999999999999999999999999999999999999999",
            255,
            0
        );
    }

    function testFuzz_readsEveryIntegerBack(int256 value, uint8 decimals) public view {
        VM.assume(value != type(int256).min);
        string memory shift = VM.toString(-int256(uint256(decimals)));
        reads(string.concat(VM.toString(value), "e", shift), decimals, value);
    }

    function test_refusesWhatIsNoNumber() public {
        string[24] memory texts = [
            "",
            '"',
            '""',
            '"7',
            '7"',
            '"7""',
            '" 7"',
            '"7 "',
            '"7,7"',
            '"7.7 C"',
            '".5"',
            '"5."',
            '"-"',
            '"--1"',
            '"1e"',
            '"1e+"',
            '"1.2.3"',
            '"NaN"',
            '"0x10"',
            unicode'"−1"',
            "+1",
            "007",
            "null",
            "[1]"
        ];
        for (uint256 i; i < texts.length; i++) {
            VM.expectRevert(abi.encodeWithSelector(RootsealDecimal.NotDecimal.selector, texts[i]));
            harness.toFixed(bytes(texts[i]), 2);
        }
    }

    function test_neverRounds() public {
        refuses('"8.001"', 2, RootsealDecimal.TooPrecise.selector);
        refuses("-1e-999999999", 255, RootsealDecimal.TooPrecise.selector);
    }

    function test_stopsAtTheEndsOfInt256() public {
        reads(VM.toString(type(int256).max), 0, type(int256).max);
        reads(VM.toString(-type(int256).max), 0, -type(int256).max);
        refuses(VM.toString(type(int256).min), 0, RootsealDecimal.OutOfRange.selector);
        refuses("6", 76, RootsealDecimal.OutOfRange.selector);
        refuses("1e+999999999", 0, RootsealDecimal.OutOfRange.selector);
    }

    function reads(string memory text, uint8 decimals, int256 expected) private view {
        VM.assertEq(harness.toFixed(bytes(text), decimals), expected);
    }

    function refuses(string memory text, uint8 decimals, bytes4 selector) private {
        VM.expectRevert(abi.encodeWithSelector(selector, text, decimals));
        harness.toFixed(bytes(text), decimals);
    }
}
