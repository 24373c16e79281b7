// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.13;

import {IRootsealRegistry, Status} from "rootseal/IRootsealRegistry.sol";
import {Rootseal} from "rootseal/Rootseal.sol";
import {RootsealJson} from "rootseal/RootsealJson.sol";
import {Proof, RootsealProof} from "rootseal/RootsealProof.sol";

/// @title One badge for each certified check-in
/// @notice Anyone may send a claim, and the badge goes to the address in the record. So copying a
/// pending claim only pays its gas. Badges cannot be transferred.
/// @dev Other records can share the event's stream, so one must have exactly a check-in's keys:
/// `{"address":"0x...","event":TITLE,"name":"...","time":"2030-06-01T18:04:11Z"}`, with or without
/// the name. The registry is asked once, at the claim. A later revocation does not take a badge
/// back.
contract AttendanceBadge {
    bytes14 private constant PREFIX = '{"address":"0x';
    uint256 private constant DIGITS_START = 14;
    uint256 private constant DIGITS_END = DIGITS_START + 40;
    bytes9 private constant NAME_START = ',"name":"';
    /// @dev A record's end. Each 0 stands for any digit.
    bytes31 private constant ENDING = ',"time":"0000-00-00T00:00:00Z"}';

    IRootsealRegistry public immutable REGISTRY;
    address public immutable PUBLISHER;
    /// @notice The hash of the event's title.
    bytes32 public immutable STREAM;
    /// @dev The hash of the text from the address's closing quote to the title's, and its end.
    bytes32 private immutable EVENT_HASH;
    uint256 private immutable EVENT_END;

    /// @notice Who has the badge for a check-in's leaf, or zero.
    /// @dev By leaf, not by proof or root: every later anchor gives the same leaf a new proof.
    mapping(bytes32 => address) public holderOf;
    /// @notice How many badges an address has.
    mapping(address => uint256) public balanceOf;

    event Claimed(address indexed holder, bytes32 indexed leaf);

    /// @notice The record does not start with a non-zero address in lower case.
    error NoAddress();
    /// @notice The record has an address, but is not a check-in at this event.
    error NotACheckIn();
    /// @notice The record is not valid in this publisher's stream.
    error NotCertified(Status status);
    /// @notice This check-in has had its badge.
    error AlreadyClaimed(address holder);

    constructor(IRootsealRegistry registry, address publisher, string memory stream) {
        REGISTRY = registry;
        PUBLISHER = publisher;
        STREAM = keccak256(bytes(stream));
        bytes memory eventText = bytes.concat('","event":"', _escaped(bytes(stream)), '"');
        EVENT_HASH = keccak256(eventText);
        EVENT_END = DIGITS_END + eventText.length;
    }

    /// @notice Gives the badge for a check-in. The arguments are the receipt's fields.
    function claim(string calldata record, bytes16 salt, Proof calldata proof) external {
        address holder = _addressIn(bytes(record));
        bytes32 leaf = RootsealProof.leafOf(STREAM, keccak256(bytes(record)), salt);
        (Status status,) = Rootseal.check(REGISTRY, PUBLISHER, leaf, proof);
        if (status != Status.Valid) revert NotCertified(status);
        if (!_isCheckIn(bytes(record))) revert NotACheckIn();
        if (holderOf[leaf] != address(0)) revert AlreadyClaimed(holderOf[leaf]);

        holderOf[leaf] = holder;
        balanceOf[holder] += 1;
        emit Claimed(holder, leaf);
    }

    /// @dev Reads at a fixed place and never searches, as the visitor writes the name.
    function _addressIn(bytes calldata record) private pure returns (address) {
        if (record.length <= DIGITS_END || record[DIGITS_END] != '"') revert NoAddress();
        if (bytes14(record[:DIGITS_START]) != PREFIX) revert NoAddress();
        uint160 value = 0;
        for (uint256 i = DIGITS_START; i < DIGITS_END; i++) {
            value = (value << 4) | _digit(record[i]);
        }
        // Zero stands for "unclaimed" in `holderOf`, so it could claim again and again.
        if (value == 0) revert NoAddress();
        return address(value);
    }

    /// @dev Whether the address is followed by the event, at most a name, and the time.
    function _isCheckIn(bytes calldata record) private view returns (bool) {
        if (record.length < EVENT_END + ENDING.length) return false;
        if (keccak256(record[DIGITS_END:EVENT_END]) != EVENT_HASH) return false;
        uint256 timeStart = record.length - ENDING.length;
        if (!_isEnding(bytes31(record[timeStart:]))) return false;

        bytes calldata between = record[EVENT_END:timeStart];
        if (between.length == 0) return true;
        if (bytes9(between[:]) != NAME_START) return false;
        // The name must fill the gap, or another key follows it. Both lengths count its first quote.
        return NAME_START.length + RootsealJson.valueOf(record, "name").length - 1 == between.length;
    }

    function _isEnding(bytes31 text) private pure returns (bool) {
        for (uint256 i = 0; i < ENDING.length; i++) {
            bytes1 character = text[i];
            bool isDigit = character >= "0" && character <= "9";
            if (ENDING[i] == "0" ? !isDigit : character != ENDING[i]) return false;
        }
        return true;
    }

    /// @dev A title has no control characters, so canonical text escapes only these two.
    function _escaped(bytes memory title) private pure returns (bytes memory text) {
        for (uint256 i = 0; i < title.length; i++) {
            if (title[i] == '"' || title[i] == "\\") text = bytes.concat(text, "\\");
            text = bytes.concat(text, title[i]);
        }
    }

    function _digit(bytes1 character) private pure returns (uint8) {
        if (character >= "0" && character <= "9") return uint8(character) - 0x30;
        if (character >= "a" && character <= "f") return uint8(character) - 0x61 + 10;
        revert NoAddress();
    }
}
