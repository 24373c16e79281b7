// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.13;

import {Field, RootsealFields} from "../RootsealFields.sol";
import {RootsealProof} from "../RootsealProof.sol";
import {ROOTSEAL_VM} from "./RootsealVm.sol";

/// @title Every field of a record, for tests
/// @notice Splits canonical text as `rootseal add --fields` does, with no care for gas.
library RecordFields {
    uint256 private constant MAX_NESTING = 128;
    string private constant NOT_CANONICAL = "Rootseal: the record is not canonical text";

    /// @dev An open list or object. `prefix` is the path down to it, ready for one more step.
    struct Container {
        bytes prefix;
        bool isList;
        uint256 members;
    }

    /// @dev A place in the text. There is no recursion, as deep nesting would overflow the stack.
    struct Walk {
        bytes text;
        uint256 cursor;
        Container[] open;
        uint256 depth;
    }

    /// @notice The record's fields in order, each with its salt and proof, and its digest.
    function split(string memory record, bytes16 seed)
        internal
        pure
        returns (Field[] memory fields, bytes32 digest)
    {
        fields = _pathsAndValues(bytes(record));
        // The casts are safe, as there are at most 4,096 fields.
        // forge-lint: disable-start(unsafe-typecast)
        uint32 size = uint32(fields.length);
        // forge-lint: disable-end(unsafe-typecast)
        uint256 height = 0;
        while (2 ** height < size) height++;
        bytes32[] memory nodes = new bytes32[](size + 1);
        for (uint32 i = 0; i < size; i++) {
            Field memory field = fields[i];
            field.salt = saltOf(seed, i + 1);
            field.index = 2 * i + 1;
            field.size = size;
            field.siblings = new bytes32[](height);
            nodes[i] =
                RootsealProof.leafOf(keccak256(field.path), keccak256(field.value), field.salt);
        }
        _buildTree(fields, nodes);
        digest = keccak256(abi.encodePacked(nodes[0], size, uint8(0)));
    }

    /// @notice Salt 0 is the record's, and salt i that of field i, from 1.
    function saltOf(bytes16 seed, uint32 number) internal pure returns (bytes16) {
        return bytes16(keccak256(abi.encodePacked(seed, number)));
    }

    /// @dev Hashes each layer over the one below, and hands out its siblings on the way.
    function _buildTree(Field[] memory fields, bytes32[] memory nodes) private pure {
        uint256 height = 0;
        for (uint256 width = fields.length; width > 1; width = (width + 1) / 2) {
            nodes[width] = nodes[width - 1];
            for (uint256 i = 0; i < fields.length; i++) {
                fields[i].siblings[height] = nodes[(i >> height) ^ 1];
            }
            for (uint256 i = 0; i < width; i += 2) {
                nodes[i / 2] = keccak256(abi.encodePacked(nodes[i], nodes[i + 1]));
            }
            height++;
        }
    }

    function _pathsAndValues(bytes memory text) private pure returns (Field[] memory fields) {
        // A field takes at least two bytes, with its comma.
        Field[] memory found = new Field[](text.length / 2 + 1);
        Walk memory walk =
            Walk({text: text, cursor: 0, open: new Container[](MAX_NESTING), depth: 0});
        uint256 count = 0;
        do {
            require(count < RootsealFields.MAX_FIELDS, "Rootseal: the record has over 4,096 fields");
            bytes memory path = _descend(walk);
            bytes memory value = _token(walk);
            found[count].path = bytes.concat("[", path, "]");
            found[count++].value = value;
            // Closing brackets, up to the next comma.
            while (walk.depth > 0 && _take(walk) != ",") walk.depth--;
        } while (walk.depth > 0);
        require(walk.cursor == text.length, NOT_CANONICAL);

        fields = new Field[](count);
        for (uint256 i = 0; i < count; i++) {
            fields[i] = found[i];
        }
    }

    /// @dev Moves to the next field's value, and gives its path without the brackets.
    function _descend(Walk memory walk) private pure returns (bytes memory path) {
        if (walk.depth > 0) path = _enterMember(walk);
        while (_isOpening(_peek(walk, 0)) && !_isClosing(_peek(walk, 1))) {
            require(walk.depth < MAX_NESTING, NOT_CANONICAL);
            Container memory container = walk.open[walk.depth];
            container.prefix = walk.depth == 0 ? path : bytes.concat(path, ",");
            container.isList = _take(walk) == "[";
            container.members = 0;
            walk.depth++;
            path = _enterMember(walk);
        }
    }

    function _enterMember(Walk memory walk) private pure returns (bytes memory path) {
        Container memory container = walk.open[walk.depth - 1];
        if (container.isList) {
            return bytes.concat(container.prefix, bytes(ROOTSEAL_VM.toString(container.members++)));
        }
        path = bytes.concat(container.prefix, _token(walk));
        require(_take(walk) == ":", NOT_CANONICAL);
    }

    /// @dev Takes a string, a bare value, or an empty list or object.
    function _token(Walk memory walk) private pure returns (bytes memory token) {
        uint256 start = walk.cursor;
        bytes1 first = _take(walk);
        if (first == '"') {
            for (bytes1 next = _take(walk); next != '"'; next = _take(walk)) {
                if (next == "\\") _take(walk);
            }
        } else if (_isOpening(first)) {
            _take(walk);
        } else {
            while (
                walk.cursor < walk.text.length && _peek(walk, 0) != ","
                    && !_isClosing(_peek(walk, 0))
            ) {
                walk.cursor++;
            }
        }
        token = new bytes(walk.cursor - start);
        for (uint256 i = 0; i < token.length; i++) {
            token[i] = walk.text[start + i];
        }
    }

    function _take(Walk memory walk) private pure returns (bytes1 character) {
        character = _peek(walk, 0);
        walk.cursor++;
    }

    function _peek(Walk memory walk, uint256 ahead) private pure returns (bytes1) {
        require(walk.cursor + ahead < walk.text.length, NOT_CANONICAL);
        return walk.text[walk.cursor + ahead];
    }

    function _isOpening(bytes1 character) private pure returns (bool) {
        return character == "[" || character == "{";
    }

    function _isClosing(bytes1 character) private pure returns (bool) {
        return character == "]" || character == "}";
    }
}
