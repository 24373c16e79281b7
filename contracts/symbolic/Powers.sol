// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.39;

import {Anchor} from "../src/IRootsealRegistry.sol";
import {RootsealRegistry} from "../src/RootsealRegistry.sol";
import {Symbolic} from "./Symbolic.sol";

/// @dev Who can change what. Each check starts from any storage and makes any one call, so by
/// induction it holds for every sequence of calls.
contract Powers is Symbolic {
    uint256 private constant REVOKED_SLOT = 3;

    RootsealRegistry private registry;

    function setUp() public {
        registry = new RootsealRegistry();
        SVM.enableSymbolicStorage(address(registry));
    }

    function check_aStampNeverChanges(address sender, address publisher, bytes32 root) public {
        Anchor memory before = registry.anchorOf(publisher, root);
        VM.assume(before.sequence != 0);
        anyCall(sender);
        assert(sameStamp(registry.anchorOf(publisher, root), before));
    }

    function check_onlyThePublisherRevokes(address sender, address publisher, bytes32 leaf) public {
        bool before = isRevoked(publisher, leaf);
        anyCall(sender);
        bool revoked = isRevoked(publisher, leaf);
        assert(revoked == before || (revoked && sender == publisher));
    }

    function check_onlyThePublisherDisowns(address sender, address publisher, uint64 sequence)
        public
    {
        bool before = registry.isDisowned(publisher, sequence);
        anyCall(sender);
        bool disowned = registry.isDisowned(publisher, sequence);
        assert(disowned == before || (disowned && sender == publisher));
    }

    function check_onlyThePublisherSetsASigner(address sender, address publisher) public {
        address before = registry.signerOf(publisher);
        anyCall(sender);
        assert(registry.signerOf(publisher) == before || sender == publisher);
    }

    /// @dev The three checks above keep a signer from the rest of the publisher's state.
    function check_aSignerOnlyAppends(address publisher, bytes32 root) public {
        uint256 count = registry.anchorCount(publisher);
        Anchor memory before = registry.anchorOf(publisher, root);
        anyCall(registry.signerOf(publisher));
        uint256 newCount = registry.anchorCount(publisher);
        assert(newCount == count || newCount == count + 1);

        Anchor memory anchor = registry.anchorOf(publisher, root);
        if (sameStamp(anchor, before)) return;
        assert(before.sequence == 0 && newCount == count + 1);
        assert(anchor.sequence == newCount && anchor.timestamp == block.timestamp);
    }

    function check_nobodyElseAppends(address sender, address publisher, bytes32 root) public {
        VM.assume(sender != publisher && sender != registry.signerOf(publisher));
        uint64 count = registry.anchorCount(publisher);
        Anchor memory before = registry.anchorOf(publisher, root);
        anyCall(sender);
        assert(registry.anchorCount(publisher) == count);
        assert(sameStamp(registry.anchorOf(publisher, root), before));
    }

    /// @dev Any function of the ABI that is not a view, with any arguments, at any time.
    function anyCall(address sender) private {
        bytes memory data = SVM.createCalldata("RootsealRegistry");
        VM.warp(SVM.createUint(64, "time"));
        VM.prank(sender);
        (bool succeeded,) = address(registry).call(data);
        VM.assume(succeeded);
    }

    /// @dev No view tells this of a leaf without its proof.
    function isRevoked(address publisher, bytes32 leaf) private view returns (bool) {
        bytes32 slot = keccak256(abi.encode(leaf, keccak256(abi.encode(publisher, REVOKED_SLOT))));
        return uint256(VM.load(address(registry), slot)) & 0xff != 0;
    }

    function sameStamp(Anchor memory a, Anchor memory b) private pure returns (bool) {
        return a.sequence == b.sequence && a.timestamp == b.timestamp && a.records == b.records;
    }
}
