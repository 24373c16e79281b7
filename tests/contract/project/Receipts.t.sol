// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.13;

import {Status} from "rootseal/IRootsealRegistry.sol";
import {Rootseal} from "rootseal/Rootseal.sol";
import {RootsealDecimal} from "rootseal/RootsealDecimal.sol";
import {Field, RootsealFields} from "rootseal/RootsealFields.sol";
import {RootsealJson} from "rootseal/RootsealJson.sol";
import {LoadedReceipt, RootsealTesting} from "rootseal/testing/RootsealTesting.sol";
import {ColdChain} from "../src/ColdChain.sol";

interface Vm {
    function prank(address sender) external;
    function expectRevert(bytes calldata reason) external;
}

/// @dev A user's tests. project.test.mjs puts them in a project of their own, with fresh receipts.
contract ReceiptsTest {
    using RootsealTesting for LoadedReceipt;

    Vm constant VM = Vm(address(uint160(uint256(keccak256("hevm cheat code")))));

    function test_aMissingRegistryIsNamed() public {
        ColdChain coldChain = new ColdChain(address(this));
        LoadedReceipt memory none;
        VM.expectRevert(abi.encodeWithSelector(Rootseal.NoRegistry.selector, Rootseal.REGISTRY));
        coldChain.certifiedAt(none.record, none.salt, none.proof);
    }

    function test_aPlainReceiptIsValidUntilRevoked() public {
        LoadedReceipt memory receipt = load("plain");
        ColdChain coldChain = new ColdChain(receipt.publisher);
        assert(
            coldChain.certifiedAt(receipt.record, receipt.salt, receipt.proof) == block.timestamp
        );
        bytes memory value = RootsealJson.valueOf(bytes(receipt.record), "temp_c");
        assert(RootsealDecimal.toFixed(value, 1) == 91);

        VM.prank(receipt.publisher);
        receipt.registry.revoke(receipt.leaf);
        assert(coldChain.certifiedAt(receipt.record, receipt.salt, receipt.proof) == 0);
    }

    function test_aWholeReceiptHasTheFieldOfThePartialOne() public {
        LoadedReceipt memory whole = load("whole");
        LoadedReceipt memory narrowed = load("warm");
        assert(whole.fields.length == 4 && narrowed.fields.length == 1);
        assert(whole.salt == narrowed.salt && whole.sequence == narrowed.sequence);
        Field memory field = whole.field('["temp_c"]');
        assert(keccak256(abi.encode(field)) == keccak256(abi.encode(narrowed.fields[0])));
    }

    function test_everyFieldOfANestedRecordIsValid() public {
        allAreValid(load("nested"), 7);
        allAreValid(load("nested-part"), 3);
    }

    function test_aHiddenFieldIsNamed() public {
        VM.expectRevert(bytes('Rootseal: the receipt has no field ["price"]; it has ["temp_c"]'));
        this.priceIn("warm");
    }

    function test_anEditedReceiptIsRefused() public {
        string[2] memory names = ["edited-whole", "edited-warm"];
        for (uint256 i; i < names.length; i++) {
            VM.expectRevert(bytes("Rootseal: the receipt's record does not match its digest"));
            this.priceIn(names[i]);
        }
    }

    function priceIn(string memory name) external returns (Field memory) {
        return load(name).field('["price"]');
    }

    function allAreValid(LoadedReceipt memory receipt, uint256 count) private view {
        assert(receipt.fields.length == count);
        for (uint256 i; i < count; i++) {
            assert(statusOf(receipt, receipt.fields[i]) == Status.Valid);
        }
    }

    function statusOf(LoadedReceipt memory receipt, Field memory field)
        private
        view
        returns (Status status)
    {
        (status,) = RootsealFields.checkMemory(
            Rootseal.REGISTRY,
            receipt.publisher,
            RootsealFields.streamOf(receipt.stream),
            string(field.path),
            receipt.salt,
            receipt.proof,
            field
        );
    }

    function load(string memory name) private returns (LoadedReceipt memory) {
        return RootsealTesting.load(string.concat("test/receipts/", name, ".json"));
    }
}
