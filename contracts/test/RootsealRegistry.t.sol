// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.39;

import {Anchor, IRootsealRegistry as Registry, Status} from "../src/IRootsealRegistry.sol";
import {Proof} from "../src/RootsealProof.sol";
import {RootsealRegistry} from "../src/RootsealRegistry.sol";
import {Model} from "./Model.sol";
import {Test} from "./Test.sol";

/// @dev This contract is the publisher, with one anchor.
contract RootsealRegistryTest is Test {
    address private constant SIGNER = address(0x51);
    address private constant OTHER = address(0x07);
    bytes32 private constant LEAF = keccak256("leaf");
    bytes32 private constant NEXT_ROOT = keccak256("next root");
    uint64 private constant TIME = 1_766_208_245;
    uint64 private constant RECORDS = 12;

    Registry private registry = new RootsealRegistry();
    address private publisher = address(this);
    Proof private proof;
    bytes32 private root;

    function setUp() public {
        (proof, root) = Model.prove(LEAF, 0);
        VM.warp(TIME);
        registry.publish(publisher, 1, root, RECORDS);
        VM.warp(TIME + 1);
    }

    function testFuzz_PublishStoresTheAnchor(bytes32 next, uint64 time, uint64 records) public {
        VM.assume(next != root);
        VM.warp(time);
        VM.expectEmit(address(registry));
        emit Registry.Published(publisher, 2, next, records);
        registry.publish(publisher, 2, next, records);

        assertEq(registry.anchorOf(publisher, next), Anchor(2, time, records, false));
        VM.assertEq(registry.anchorCount(publisher), 2);
        assertStatus(Status.Valid);
    }

    function testFuzz_PublishRefusesAnyOtherSequence(uint64 sequence) public {
        VM.assume(sequence != 2);
        VM.expectRevert(abi.encodeWithSelector(Registry.WrongSequence.selector, 2, sequence));
        registry.publish(publisher, sequence, NEXT_ROOT, 0);
    }

    function test_PublishRefusesAKnownRootEvenIfDisowned() public {
        bytes memory refusal = abi.encodeWithSelector(Registry.RootAlreadyAnchored.selector, 1);
        VM.expectRevert(refusal);
        registry.publish(publisher, 2, root, 0);
        registry.disown(1);
        VM.expectRevert(refusal);
        registry.publish(publisher, 2, root, 0);
    }

    function testFuzz_PublishRefusesStrangers(address stranger) public {
        VM.assume(stranger != publisher && stranger != SIGNER);
        registry.setSigner(SIGNER);
        assertCannotPublish(stranger);
    }

    function test_SignerPublishesForThePublisher() public {
        VM.expectEmit(address(registry));
        emit Registry.SignerSet(publisher, SIGNER);
        registry.setSigner(SIGNER);
        VM.prank(SIGNER);
        registry.publish(publisher, 2, NEXT_ROOT, 0);

        VM.assertEq(registry.signerOf(publisher), SIGNER);
        VM.assertEq(registry.anchorCount(publisher), 2);
        VM.assertEq(registry.anchorCount(SIGNER), 0);
    }

    function test_ReplacedOrRemovedSignerCannotPublish() public {
        registry.setSigner(SIGNER);
        registry.setSigner(OTHER);
        assertCannotPublish(SIGNER);
        registry.setSigner(address(0));
        assertCannotPublish(OTHER);
    }

    function test_SignerCannotHarmHistoryOrPassOnItsPower() public {
        registry.setSigner(SIGNER);
        VM.prank(SIGNER);
        registry.revoke(LEAF);
        VM.prank(SIGNER);
        registry.setSigner(OTHER);
        VM.expectRevert(abi.encodeWithSelector(Registry.NoSuchAnchor.selector, 1));
        VM.prank(SIGNER);
        registry.disown(1);

        assertStatus(Status.Valid);
        assertCannotPublish(OTHER);
    }

    function test_AnotherPublisherMayAnchorAndDisownTheSameRoot() public {
        VM.assertFalse(registry.verify(OTHER, LEAF, proof));
        VM.prank(OTHER);
        registry.publish(OTHER, 1, root, 0);
        VM.assertTrue(registry.verify(OTHER, LEAF, proof));
        VM.prank(OTHER);
        registry.disown(1);
        assertStatus(Status.Valid);
    }

    function test_RevokeKeepsTheTimestampAndMayRepeat() public {
        for (uint256 i; i < 2; i++) {
            VM.expectEmit(address(registry));
            emit Registry.Revoked(publisher, LEAF);
            registry.revoke(LEAF);
            assertStatus(Status.Revoked);
        }
    }

    function test_RevokeCoversLaterAnchorsAndNoOtherLeaf() public {
        registry.revoke(~LEAF);
        assertStatus(Status.Valid);
        (Proof memory later, bytes32 laterRoot) = Model.prove(~LEAF, 0);
        registry.publish(publisher, 2, laterRoot, 0);
        VM.assertFalse(registry.verify(publisher, ~LEAF, later));
    }

    function test_DisownKeepsTheTimestampAndMayRepeat() public {
        for (uint256 i; i < 2; i++) {
            VM.expectEmit(address(registry));
            emit Registry.Disowned(publisher, 1);
            registry.disown(1);
            assertStatus(Status.Disowned);
        }
        VM.assertEq(registry.anchorCount(publisher), 1);
    }

    function testFuzz_DisownRefusesAMissingAnchor(uint64 sequence) public {
        VM.assume(sequence != 1);
        VM.expectRevert(abi.encodeWithSelector(Registry.NoSuchAnchor.selector, sequence));
        registry.disown(sequence);
    }

    function test_DisownedComesBeforeRevoked() public {
        registry.revoke(LEAF);
        registry.disown(1);
        assertStatus(Status.Disowned);
    }

    function test_UnknownComesBeforeRevoked() public {
        registry.revoke(~LEAF);
        assertUnknown(~LEAF, proof);
    }

    function test_MalformedProofIsUnknownEvenIfZeroIsAnchored() public {
        registry.publish(publisher, 2, 0, 0);
        Proof memory empty;
        assertUnknown(root, empty);
        assertUnknown(0, empty);
    }

    function testFuzz_ArbitraryProofIsUnknown(bytes32 leaf, Proof memory arbitrary) public view {
        assertUnknown(leaf, arbitrary);
    }

    function testFuzz_VerifyRecordBindsEachPart(bytes32 stream, bytes32 digest, bytes16 salt)
        public
    {
        bytes32 leaf = keccak256(abi.encodePacked(stream, digest, salt));
        (Proof memory path, bytes32 next) = Model.prove(leaf, leaf);
        registry.publish(publisher, 2, next, 0);

        VM.assertTrue(registry.verifyRecord(publisher, stream, digest, salt, path));
        VM.assertFalse(registry.verifyRecord(publisher, ~stream, digest, salt, path));
        VM.assertFalse(registry.verifyRecord(publisher, stream, ~digest, salt, path));
        VM.assertFalse(registry.verifyRecord(publisher, stream, digest, ~salt, path));
        registry.revoke(leaf);
        VM.assertFalse(registry.verifyRecord(publisher, stream, digest, salt, path));
    }

    function assertCannotPublish(address sender) private {
        VM.expectRevert(abi.encodeWithSelector(Registry.NotAuthorized.selector, publisher, sender));
        VM.prank(sender);
        registry.publish(publisher, 2, NEXT_ROOT, 0);
    }

    /// @dev Every view's account of the first anchor and its leaf.
    function assertStatus(Status expected) private view {
        Anchor memory first = Anchor(1, TIME, RECORDS, expected == Status.Disowned);
        (Status status, Anchor memory anchor) = registry.check(publisher, LEAF, proof);
        VM.assertEq(uint8(status), uint8(expected));
        assertEq(anchor, first);
        assertEq(registry.anchorOf(publisher, root), first);
        VM.assertEq(registry.isDisowned(publisher, 1), first.disowned);
        VM.assertEq(registry.verify(publisher, LEAF, proof), expected == Status.Valid);
    }

    function assertUnknown(bytes32 leaf, Proof memory path) private view {
        (Status status, Anchor memory anchor) = registry.check(publisher, leaf, path);
        VM.assertEq(uint8(status), uint8(Status.Unknown));
        assertEq(anchor, Anchor(0, 0, 0, false));
        VM.assertFalse(registry.verify(publisher, leaf, path));
    }

    function assertEq(Anchor memory left, Anchor memory right) private pure {
        VM.assertEq(abi.encode(left), abi.encode(right));
    }
}
