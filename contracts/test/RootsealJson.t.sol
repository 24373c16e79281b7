// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.39;

import {RootsealJson} from "../src/RootsealJson.sol";
import {Harness} from "./Harness.sol";
import {Test} from "./Test.sol";

contract RootsealJsonTest is Test {
    Harness harness = new Harness();

    function test_readsEachKindOfValue() public view {
        bytes memory record = '{"":null,"a":-1.2e-7,"b":"}\\\\","c":[{"d":"]"},[]],"e\\"":true}';
        VM.assertEq(harness.valueOf(record, ""), "null");
        VM.assertEq(harness.valueOf(record, "a"), "-1.2e-7");
        VM.assertEq(harness.valueOf(record, "b"), '"}\\\\"');
        VM.assertEq(harness.valueOf(record, "c"), '[{"d":"]"},[]]');
        VM.assertEq(harness.valueOf(record, 'e\\"'), "true");
    }

    function test_findsNoPlantedKey() public {
        string[6] memory records = [
            "{}",
            '{"a":{"t":1}}',
            '{"a":[{"t":1}]}',
            '{"a":"\\",\\"t\\":1"}',
            '{"a\\",\\"t":1}',
            '{"T":"t","tt":1}'
        ];
        for (uint256 i; i < records.length; i++) {
            VM.expectRevert(abi.encodeWithSelector(RootsealJson.MissingKey.selector, "t"));
            harness.valueOf(bytes(records[i]), "t");
        }
    }

    function test_refusesTextThatReadersCouldTakeTwoWays() public {
        string[18] memory records = [
            "",
            "{",
            '"t"',
            '[{"t":1}]',
            '{"t":1,"t":2}',
            '{"t":1,"\\u0074":2}',
            '{"t":1}{"t":2}',
            '{"t":1}\n',
            '{"t": 1}',
            '{"t":1,}',
            '{"t":}',
            '{"t"}',
            '{"t":"1}',
            '{"t":"1\\"}',
            '{"t":[1}',
            '{"t":{"a":1}',
            '{"t":1]}',
            '{"t":"\n"}'
        ];
        for (uint256 i; i < records.length; i++) {
            VM.expectRevert(abi.encodeWithSelector(RootsealJson.MalformedRecord.selector));
            harness.find(bytes(records[i]), "t", '"]},"t":9}');
        }
    }
}
