// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.39;

import {Proof, RootsealProof} from "../src/RootsealProof.sol";
import {Model} from "./Model.sol";
import {Test} from "./Test.sol";

/// @dev Calls the library over dirty memory, and requires it to leave its caller's memory alone.
contract ProofHarness is Test {
    modifier dirtyMemory() {
        bytes memory canary = abi.encode(keccak256(msg.data));
        uint256 free;
        assembly ("memory-safe") {
            free := mload(0x40)
            mstore(0x00, not(0))
            mstore(0x20, not(0))
            for { let i := 0 } lt(i, 0x100) { i := add(i, 0x20) } { mstore(add(free, i), not(0)) }
        }
        _;
        bool intact;
        assembly ("memory-safe") {
            intact := and(eq(mload(0x40), free), iszero(mload(0x60)))
        }
        VM.assertTrue(intact);
        VM.assertEq(canary, abi.encode(keccak256(msg.data)));
    }

    function rootOf(Proof calldata proof, bytes32 leaf)
        external
        pure
        dirtyMemory
        returns (bool, bytes32)
    {
        return RootsealProof.rootOf(proof, leaf);
    }

    function verify(Proof calldata proof, bytes32 root, bytes32 leaf)
        external
        pure
        dirtyMemory
        returns (bool)
    {
        return RootsealProof.verify(proof, root, leaf);
    }

    function leafOf(bytes32 stream, bytes32 digest, bytes32 dirtySalt)
        external
        pure
        dirtyMemory
        returns (bytes32)
    {
        bytes16 salt;
        assembly ("memory-safe") {
            salt := dirtySalt
        }
        return RootsealProof.leafOf(stream, digest, salt);
    }
}

contract RootsealProofTest is Test {
    /// @dev Encodes like `Proof`, but can hold what a uint32 cannot.
    struct WideProof {
        uint256[] index;
        uint256[] sizes;
        bytes32[] siblings;
    }

    bytes32 private constant LEAF = keccak256("leaf");
    ProofHarness private harness = new ProofHarness();

    function test_OneLeafIsSealedAsItsOwnRoot() public view {
        bytes32 root = 0x49572a96217b3d9c76377660c1671cd3d0d554db4e698495aff7e0794585a58b;
        VM.assertTrue(harness.verify(uniform(1, 1), root, keccak256("0")));
    }

    function test_LargestProofIsWellFormed() public view {
        Proof memory proof = uniform(8, 2 ** 31);
        proof.index[0] = type(uint32).max;
        VM.assertEq(proof.siblings.length, 8 * 31);
        VM.assertTrue(agreed(proof));
    }

    function test_NoLevelsOrNineAreMalformed() public view {
        VM.assertFalse(agreed(uniform(0, 1)));
        VM.assertFalse(agreed(uniform(9, 1)));
    }

    function test_SizeOverTheLimitIsMalformed() public view {
        VM.assertFalse(agreed(uniform(1, 2 ** 31 + 1)));
    }

    function test_SizeZeroIsMalformed() public view {
        Proof memory proof = uniform(1, 1);
        proof.sizes[0] = 0;
        VM.assertFalse(agreed(proof));
    }

    function test_PaddingCopyIsMalformed() public view {
        Proof memory proof = uniform(1, 3);
        proof.index[0] = 5;
        VM.assertTrue(agreed(proof));
        proof.index[0] = 7;
        VM.assertFalse(agreed(proof));
    }

    function test_DifferentLengthsAreMalformed() public view {
        Proof memory proof = uniform(2, 1);
        proof.sizes = uniform(3, 1).sizes;
        VM.assertFalse(agreed(proof));
        proof.sizes = uniform(1, 1).sizes;
        VM.assertFalse(agreed(proof));
    }

    function test_MalformedProofDoesNotVerifyAgainstRootZero() public view {
        VM.assertFalse(harness.verify(uniform(0, 1), 0, 0));
    }

    function testFuzz_WellFormedProofsVerify(bytes32 leaf, bytes32 seed) public view {
        (Proof memory proof, bytes32 root) = Model.prove(leaf, seed);
        VM.assertTrue(harness.verify(proof, root, leaf));
        VM.assertFalse(harness.verify(proof, root, ~leaf));
    }

    function testFuzz_EvenIndexIsMalformed(bytes32 seed, uint8 level) public view {
        Proof memory proof = Model.randomProof(seed);
        proof.index[level % proof.index.length] -= 1;
        VM.assertFalse(agreed(proof));
    }

    function testFuzz_WrongSiblingCountIsMalformed(bytes32 seed, uint8 count) public view {
        Proof memory proof = Model.randomProof(seed);
        uint256 right = proof.siblings.length;
        proof.siblings = new bytes32[](count);
        VM.assertEq(agreed(proof), count == right);
        proof.siblings = new bytes32[](right + 1);
        VM.assertFalse(agreed(proof));
    }

    function testFuzz_AnyFlippedBitIsRefused(bytes32 seed, uint8 pick, uint8 bit) public view {
        (Proof memory proof, bytes32 root) = Model.prove(LEAF, seed);
        uint256 levels = proof.index.length;
        uint256 word = pick % (2 * levels + proof.siblings.length);
        if (word < 2 * levels) {
            (word < levels ? proof.index : proof.sizes)[word % levels] ^= uint32(2) ** (bit % 32);
        } else {
            proof.siblings[word - 2 * levels] ^= bytes32(2 ** uint256(bit));
        }
        agreed(proof);
        VM.assertFalse(harness.verify(proof, root, LEAF));
    }

    function testFuzz_BitsAboveAUint32AreMalformed(bytes32 seed, uint8 level, uint8 bit, bool size)
        public
        view
    {
        WideProof memory proof = abi.decode(abi.encode(Model.randomProof(seed)), (WideProof));
        VM.assertTrue(wellFormed(abi.encode(proof, LEAF)));
        uint256[] memory words = size ? proof.sizes : proof.index;
        words[level % words.length] |= 2 ** (32 + uint256(bit) % 224);
        VM.assertFalse(wellFormed(abi.encode(proof, LEAF)));
    }

    function testFuzz_CalldataCutShortIsMalformed(uint8 cut) public view {
        Proof memory proof = uniform(1, 2 ** 9);
        // Zeros, which is also what the missing bytes would read as.
        proof.siblings = new bytes32[](9);
        bytes memory arguments = abi.encode(proof, LEAF);
        assembly ("memory-safe") {
            mstore(arguments, sub(mload(arguments), and(cut, 0xff)))
        }
        VM.assertEq(wellFormed(arguments), cut == 0);
    }

    function test_SiblingCountThatWrapsAsBytesIsMalformed() public view {
        bytes memory arguments = abi.encode(uniform(1, 2), LEAF);
        // The count is the word before the only sibling.
        arguments[arguments.length - 64] = 0x08;
        VM.assertFalse(wellFormed(arguments));
    }

    function testFuzz_LeafIsThePackedHash(bytes32 stream, bytes32 digest, bytes16 salt)
        public
        view
    {
        VM.assertEq(
            harness.leafOf(stream, digest, bytes32(salt) | bytes32(uint256(type(uint128).max))),
            keccak256(abi.encodePacked(stream, digest, salt))
        );
    }

    /// @dev Whether the proof is well formed, having required the library and the model to agree.
    function agreed(Proof memory proof) private view returns (bool) {
        (bool accepted, bytes32 root) = harness.rootOf(proof, LEAF);
        (bool modelAccepted, bytes32 modelRoot) = Model.rootOf(proof, LEAF);
        VM.assertEq(accepted, modelAccepted);
        VM.assertEq(root, modelRoot);
        return accepted;
    }

    function wellFormed(bytes memory arguments) private view returns (bool accepted) {
        (bool returned, bytes memory output) =
            address(harness).staticcall(bytes.concat(harness.rootOf.selector, arguments));
        VM.assertTrue(returned);
        (accepted,) = abi.decode(output, (bool, bytes32));
    }

    function uniform(uint256 levels, uint32 size) private pure returns (Proof memory) {
        uint32[] memory sizes = new uint32[](levels);
        for (uint256 level; level < levels; level++) {
            sizes[level] = size;
        }
        return Model.proofThrough(sizes, 0);
    }
}
