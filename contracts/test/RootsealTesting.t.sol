// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.39;

import {Anchor, IRootsealRegistry, Status} from "../src/IRootsealRegistry.sol";
import {Rootseal} from "../src/Rootseal.sol";
import {Field} from "../src/RootsealFields.sol";
import {Proof, RootsealProof} from "../src/RootsealProof.sol";
import {RootsealRegistry} from "../src/RootsealRegistry.sol";
import {RecordFields} from "../src/testing/RecordFields.sol";
import {LoadedReceipt, RootsealTesting} from "../src/testing/RootsealTesting.sol";
import {ROOTSEAL_VM} from "../src/testing/RootsealVm.sol";
import {Harness} from "./Harness.sol";
import {Test} from "./Test.sol";

/// @dev tests/contract/project.test.mjs loads the binary's own receipts, of every kind.
contract RootsealTestingTest is Test {
    address constant PUBLISHER = address(0xb1);
    bytes16 constant SALT = "sixteen bytes ok";
    uint64 constant TIME = 1_766_208_245;
    string constant RECORD = "[4.5]";

    function test_installsWhatTheSourceCompilesTo() public {
        VM.assertEq(address(RootsealTesting.install()).code, type(RootsealRegistry).runtimeCode);
    }

    function test_withoutItACheckNamesTheMissingRegistry() public {
        (Field[] memory fields,) = RecordFields.split("7", SALT);
        Harness harness = new Harness();
        Harness.Expected memory expected = Harness.Expected(PUBLISHER, "s", "[]");
        Proof memory proof;
        bytes memory reason =
            abi.encodeWithSelector(Rootseal.NoRegistry.selector, Rootseal.REGISTRY);
        VM.expectRevert(reason);
        harness.checkField(expected, SALT, proof, fields[0]);
        VM.expectRevert(reason);
        harness.checkFieldMemory(expected, SALT, proof, fields[0]);
    }

    function test_aLoadedReceiptIsValidAtItsOwnTime() public {
        LoadedReceipt memory loaded = RootsealTesting.loadJson(receipt("s"));
        (Status status, Anchor memory anchor) =
            Rootseal.REGISTRY.check(PUBLISHER, loaded.leaf, loaded.proof);
        VM.assertTrue(status == Status.Valid);
        VM.assertEq(anchor.timestamp, TIME);
        VM.assertEq(block.timestamp, TIME);
        VM.assertEq(loaded.record, RECORD);
    }

    function test_neverTurnsTheClockBack() public {
        VM.warp(TIME + 5);
        VM.assertEq(RootsealTesting.loadJson(receipt("s")).timestamp, TIME);
        string memory undated = VM.replace(receipt("t"), '"timestamp"', '"unknown"');
        VM.assertEq(RootsealTesting.loadJson(undated).timestamp, TIME + 5);
    }

    function test_theRegistryGoesOnAsIfItWasPublished() public {
        IRootsealRegistry registry = RootsealTesting.install();
        VM.startPrank(PUBLISHER);
        registry.setSigner(address(0x51));
        VM.assertEq(RootsealTesting.loadJson(receipt("s")).sequence, 1);
        VM.assertEq(RootsealTesting.loadJson(receipt("t")).sequence, 2);
        registry.publish(PUBLISHER, 3, "a root", 1);
        registry.disown(1);

        LoadedReceipt memory again = RootsealTesting.loadJson(receipt("s"));
        (Status status,) = registry.check(PUBLISHER, again.leaf, again.proof);
        VM.assertTrue(status == Status.Disowned);
        VM.assertEq(registry.anchorCount(PUBLISHER), 3);
        VM.assertEq(registry.signerOf(PUBLISHER), address(0x51));
    }

    function test_keepsAStreamNameThatLooksLikeAnotherType() public {
        string[3] memory names = ["007", "true", "0x5aaeb6053f3e94c9b9a09f33669435e7ef1beaed"];
        for (uint256 i; i < names.length; i++) {
            VM.assertEq(RootsealTesting.loadJson(receipt(names[i])).stream, names[i]);
        }
    }

    function test_saysWhatIsWrongWithAReceipt() public {
        string memory json = receipt("s");
        refuses(VM.replace(json, RECORD, "[9.5]"), "the receipt's record does not match its digest");
        refuses(VM.replace(json, '"s"', '"t"'), "the receipt's proof does not lead to its root");
        refuses(VM.replace(json, '"version":1', '"version":2'), "the receipt's version is not 1");
        refuses(
            VM.replace(json, '{"version"', '{"kind":"x","version"'),
            "the receipt is of an unknown kind"
        );
        refuses(VM.replace(json, '"salt":"0x', '"salt":"0x00'), "not 16 bytes: .salt");
        refuses(
            VM.replace(json, '"sizes":[1]', '"sizes":[4294967297]'), "not uint32s: .proof.sizes"
        );
        refuses(
            '{"status":"pending","index":"1.1.1"}',
            "this is not a receipt with a proof; is the record still pending?"
        );
    }

    function test_splitsRecordsAsTheVectorsDo() public view {
        string memory json = ROOTSEAL_VM.readFile("tests/vectors/fields.json");
        uint256 count;
        for (; ROOTSEAL_VM.keyExistsJson(json, key(count, "")); count++) {
            string memory record = ROOTSEAL_VM.parseJsonString(json, key(count, ".record"));
            bytes16 seed = bytes16(ROOTSEAL_VM.parseJsonBytes(json, key(count, ".seed")));
            (, bytes32 digest) = RecordFields.split(record, seed);
            VM.assertEq(digest, ROOTSEAL_VM.parseJsonBytes32(json, key(count, ".digest")));
        }
        VM.assertLe(5, count);
    }

    function load(string calldata json) external {
        RootsealTesting.loadJson(json);
    }

    function refuses(string memory json, string memory reason) private {
        VM.expectRevert(bytes(string.concat("Rootseal: ", reason)));
        this.load(json);
    }

    function key(uint256 vector, string memory name) private pure returns (string memory) {
        return string.concat(".cases[", ROOTSEAL_VM.toString(vector), "]", name);
    }

    /// @dev The receipt of RECORD in a tree of one leaf.
    function receipt(string memory stream) private pure returns (string memory json) {
        bytes32 digest = keccak256(bytes(RECORD));
        bytes32 leaf = RootsealProof.leafOf(keccak256(bytes(stream)), digest, SALT);
        bytes32 root = keccak256(abi.encodePacked(leaf, uint32(1), uint8(0)));
        json = string.concat('{"version":1,"stream":"', stream, '","record":"', RECORD, '"');
        json = string.concat(
            json, member("digest", abi.encode(digest)), member("salt", abi.encodePacked(SALT))
        );
        json = string.concat(
            json,
            ',"proof":{"index":[1],"sizes":[1],"siblings":[]},"anchor":{"timestamp":1766208245'
        );
        json = string.concat(
            json,
            member("registry", abi.encodePacked(Rootseal.REGISTRY)),
            member("publisher", abi.encodePacked(PUBLISHER))
        );
        json = string.concat(json, member("root", abi.encode(root)), "}}");
    }

    function member(string memory name, bytes memory value) private pure returns (string memory) {
        return string.concat(',"', name, '":"', VM.toString(value), '"');
    }
}
