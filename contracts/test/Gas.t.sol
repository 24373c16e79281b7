// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.39;

import {MerkleProof} from "@openzeppelin/contracts/utils/cryptography/MerkleProof.sol";
import {MerkleProofLib} from "solady/utils/MerkleProofLib.sol";
import {Proof, RootsealProof} from "../src/RootsealProof.sol";
import {Model} from "./Model.sol";
import {Test} from "./Test.sol";

// Each meter reads `gasleft()` around one library call on a proof in calldata.

contract RootsealMeter {
    function run(Proof calldata proof, bytes32 root, bytes32 leaf)
        external
        view
        returns (bool valid, uint256 used)
    {
        used = gasleft();
        valid = RootsealProof.verify(proof, root, leaf);
        used -= gasleft();
    }
}

contract OpenZeppelinMeter {
    function run(bytes32[] calldata proof, bytes32 root, bytes32 leaf)
        external
        view
        returns (bool valid, uint256 used)
    {
        used = gasleft();
        valid = MerkleProof.verifyCalldata(proof, root, leaf);
        used -= gasleft();
    }
}

contract SoladyMeter {
    function run(bytes32[] calldata proof, bytes32 root, bytes32 leaf)
        external
        view
        returns (bool valid, uint256 used)
    {
        used = gasleft();
        valid = MerkleProofLib.verifyCalldata(proof, root, leaf);
        used -= gasleft();
    }
}

contract GasTest is Test {
    bytes32 private constant LEAF = keccak256("leaf");

    function test_TwentySiblingsOverThreeLevelsCost15PercentLessThanOpenZeppelin() public {
        uint32[] memory sizes = new uint32[](3);
        (sizes[0], sizes[1], sizes[2]) = (2 ** 4, 2 ** 6, 2 ** 10);
        Proof memory proof = Model.proofThrough(sizes, 0);
        VM.assertEq(proof.siblings.length, 20);

        (, bytes32 root) = Model.rootOf(proof, LEAF);
        bytes32 sortedRoot = MerkleProof.processProof(proof.siblings, LEAF);
        (bool valid, uint256 rootseal) = new RootsealMeter().run(proof, root, LEAF);
        report("Rootseal", valid, rootseal);
        uint256 openZeppelin;
        (valid, openZeppelin) = new OpenZeppelinMeter().run(proof.siblings, sortedRoot, LEAF);
        report("OpenZeppelin", valid, openZeppelin);
        uint256 solady;
        (valid, solady) = new SoladyMeter().run(proof.siblings, sortedRoot, LEAF);
        report("Solady", valid, solady);

        VM.assertLe(rootseal * 100, openZeppelin * 85);
    }

    function report(string memory name, bool valid, uint256 used) private {
        VM.assertTrue(valid);
        emit log_named_uint(name, used);
    }
}
