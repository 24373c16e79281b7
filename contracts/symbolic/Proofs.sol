// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.39;

import {Field, FieldStream, RootsealFields} from "../src/RootsealFields.sol";
import {Proof, RootsealProof} from "../src/RootsealProof.sol";
import {Model} from "../test/Model.sol";
import {Symbolic} from "./Symbolic.sol";

/// @dev The assembly reads calldata, so the checks reach it by a call.
contract Libraries {
    function rootOf(Proof calldata proof, bytes32 leaf) external pure returns (bool, bytes32) {
        return RootsealProof.rootOf(proof, leaf);
    }

    function leafOf(FieldStream stream, bytes16 salt, Field calldata field)
        external
        pure
        returns (bytes32)
    {
        return RootsealFields.leafOf(stream, string(field.path), salt, field);
    }
}

/// @dev The assembly equals the plain model, for all hashes over small shapes. The shapes include
/// malformed ones: size zero, an even index, one past the end, and too few or too many siblings.
contract Proofs is Symbolic {
    Libraries private libraries;

    function setUp() public {
        libraries = new Libraries();
    }

    function check_leaf(bytes32 stream, bytes32 digest, bytes16 salt) public pure {
        bytes32 expected = keccak256(abi.encodePacked(stream, digest, salt));
        assert(RootsealProof.leafOf(stream, digest, salt) == expected);
    }

    function check_oneLevelUpTo5(bytes32 leaf) public view {
        equalsModel(anyShape(1, 5, 4), leaf);
    }

    function check_threeLevelsUpTo2(bytes32 leaf) public view {
        equalsModel(anyPlace(3, 2), leaf);
    }

    function check_oneLevelUpTo16(bytes32 leaf) public view {
        equalsModel(anyShape(1, 16, 5), leaf);
    }

    function check_twoLevelsUpTo2(bytes32 leaf) public view {
        equalsModel(anyShape(2, 2, 3), leaf);
    }

    function check_threeLevelsUpTo4(bytes32 leaf) public view {
        equalsModel(anyPlace(3, 4), leaf);
    }

    /// @dev Zero to nine levels of one leaf each, and lists of unequal length.
    function check_levelCounts(bytes32 leaf) public view {
        Proof memory proof;
        proof.index = ones(anyUpTo(9));
        proof.sizes = ones(anyUpTo(9));
        equalsModel(proof, leaf);
    }

    function check_fieldUpTo5(bytes32 stream, bytes16 salt, bytes16 fieldSalt) public view {
        fieldEqualsModel(anyShape(1, 5, 4), stream, salt, fieldSalt);
    }

    function check_fieldUpTo16(bytes32 stream, bytes16 salt, bytes16 fieldSalt) public view {
        fieldEqualsModel(anyShape(1, 16, 5), stream, salt, fieldSalt);
    }

    // Both use a low-level call, as halmos passes over a path that reverts.

    function equalsModel(Proof memory proof, bytes32 leaf) private view {
        (bool returned, bytes memory output) =
            address(libraries).staticcall(abi.encodeCall(Libraries.rootOf, (proof, leaf)));
        assert(returned);
        (bool wellFormed, bytes32 root) = abi.decode(output, (bool, bytes32));
        (bool expectedWellFormed, bytes32 expectedRoot) = Model.rootOf(proof, leaf);
        assert(wellFormed == expectedWellFormed && root == expectedRoot);
    }

    function fieldEqualsModel(Proof memory proof, bytes32 stream, bytes16 salt, bytes16 fieldSalt)
        private
        view
    {
        Field memory field = Field({
            path: abi.encode(SVM.createBytes32("path")),
            value: abi.encode(SVM.createBytes32("value")),
            salt: fieldSalt,
            index: proof.index[0],
            size: proof.sizes[0],
            siblings: proof.siblings
        });
        (bool returned, bytes memory output) = address(libraries)
            .staticcall(abi.encodeCall(Libraries.leafOf, (FieldStream.wrap(stream), salt, field)));
        bytes32 node =
            keccak256(abi.encodePacked(keccak256(field.path), keccak256(field.value), fieldSalt));
        (bool wellFormed, bytes32 digest) = Model.rootOf(proof, node);
        assert(returned == wellFormed);
        if (returned) {
            assert(
                abi.decode(output, (bytes32)) == keccak256(abi.encodePacked(stream, digest, salt))
            );
        }
    }

    /// @dev Any proof within these bounds, well formed or not.
    function anyShape(uint256 levels, uint32 maxSize, uint32 maxSiblings)
        private
        pure
        returns (Proof memory proof)
    {
        proof.index = new uint32[](levels);
        proof.sizes = new uint32[](levels);
        for (uint256 level; level < levels; level++) {
            proof.sizes[level] = anyUpTo(maxSize);
            proof.index[level] = anyUpTo(2 * proof.sizes[level] + 1);
        }
        proof.siblings = anyHashes(anyUpTo(maxSiblings));
    }

    /// @dev Any well-formed proof within these bounds.
    function anyPlace(uint256 levels, uint32 maxSize) private pure returns (Proof memory proof) {
        proof.index = new uint32[](levels);
        proof.sizes = new uint32[](levels);
        uint256 siblings;
        for (uint256 level; level < levels; level++) {
            uint32 size = anyUpTo(maxSize - 1) + 1;
            proof.sizes[level] = size;
            proof.index[level] = 2 * anyUpTo(size - 1) + 1;
            for (uint256 reach = 1; reach < size; reach *= 2) {
                siblings++;
            }
        }
        proof.siblings = anyHashes(siblings);
    }

    /// @dev Forks into one path for each number. The assembly takes memory offsets from the index,
    /// and halmos needs those to be concrete.
    function anyUpTo(uint32 max) private pure returns (uint32 number) {
        uint256 choice = SVM.createUint(8, "choice");
        while (number < max && choice != number) number++;
    }

    function anyHashes(uint256 count) private pure returns (bytes32[] memory hashes) {
        hashes = new bytes32[](count);
        for (uint256 i; i < count; i++) {
            hashes[i] = SVM.createBytes32("sibling");
        }
    }

    function ones(uint256 count) private pure returns (uint32[] memory list) {
        list = new uint32[](count);
        for (uint256 i; i < count; i++) {
            list[i] = 1;
        }
    }
}
