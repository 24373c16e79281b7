// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.39;

import {AttendanceBadge} from "../examples/AttendanceBadge.sol";
import {Status} from "../src/IRootsealRegistry.sol";
import {Rootseal} from "../src/Rootseal.sol";
import {Proof, RootsealProof} from "../src/RootsealProof.sol";
import {RootsealRegistry} from "../src/RootsealRegistry.sol";
import {Model} from "./Model.sol";
import {Test} from "./Test.sol";

contract AttendanceBadgeTest is Test {
    address constant PUBLISHER = address(0xb1);
    address constant ADA = 0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed;
    string constant DIGITS = "5aaeb6053f3e94c9b9a09f33669435e7ef1beaed";
    string constant TITLE = "Tower";
    string constant ENDING = ',"time":"2030-06-01T18:04:11Z"}';
    bytes16 constant SALT = "sixteen bytes ok";

    RootsealRegistry registry = new RootsealRegistry();
    AttendanceBadge badge = new AttendanceBadge(registry, PUBLISHER, TITLE);
    string record = checkIn(DIGITS);

    function testFuzz_theRecordsAddressGetsTheBadgeWhoeverSends(address holder, address sender)
        public
    {
        VM.assume(holder != address(0) && holder != sender);
        string memory text = checkIn(digitsOf(holder));
        Proof memory proof = certify(text);
        VM.expectEmit(address(badge));
        emit AttendanceBadge.Claimed(holder, leafOf(TITLE, text));
        VM.prank(sender);
        badge.claim(text, SALT, proof);
        VM.assertEq(badge.holderOf(leafOf(TITLE, text)), holder);
        VM.assertEq(badge.balanceOf(holder), 1);
        VM.assertEq(badge.balanceOf(sender), 0);
    }

    function test_eachAttendanceHasItsBadge() public {
        badge.claim(record, SALT, certify(record));
        string memory nextDay = VM.replace(record, "06-01", "06-02");
        badge.claim(nextDay, SALT, certify(nextDay));
        VM.assertEq(badge.balanceOf(ADA), 2);
    }

    function test_refusesAReplayUnderAnyAnchor() public {
        Proof memory proof = certify(record);
        badge.claim(record, SALT, proof);
        bytes memory claimed = abi.encodeWithSelector(AttendanceBadge.AlreadyClaimed.selector, ADA);
        refuses(record, proof, claimed);
        refuses(record, certify(record), claimed);
    }

    function test_refusesARevokedRecord() public {
        Proof memory proof = certify(record);
        VM.prank(PUBLISHER);
        registry.revoke(leafOf(TITLE, record));
        refuses(record, proof, notCertified(Status.Revoked));
    }

    function test_refusesADisownedAnchorAndTakesTheNext() public {
        Proof memory proof = certify(record);
        VM.prank(PUBLISHER);
        registry.disown(1);
        refuses(record, proof, notCertified(Status.Disowned));
        badge.claim(record, SALT, certify(record));
        VM.assertEq(badge.balanceOf(ADA), 1);
    }

    function test_refusesAnotherStreamOrPublisher() public {
        refuses(record, anchor(PUBLISHER, leafOf("Museum", record)), notCertified(Status.Unknown));
        refuses(record, anchor(address(0xb2), leafOf(TITLE, record)), notCertified(Status.Unknown));
    }

    function test_refusesASwappedAddress() public {
        refuses(checkIn(digitsOf(address(0xbad))), certify(record), notCertified(Status.Unknown));
    }

    function test_refusesAnAddressAnywhereElse() public {
        hasNoAddress(string.concat('{"event":"Tower","name":"{\\"address\\":\\"0x', DIGITS, '"}'));
        hasNoAddress(string.concat('{"event":"Tower","name":', record, "}"));
        // The digits and their closing quote are at the right place.
        hasNoAddress(string.concat('{"name":"Ada0x', DIGITS, '"}'));
    }

    function test_refusesWhatIsNotAnAddress() public {
        hasNoAddress("");
        hasNoAddress(string.concat('{"address":"0x', DIGITS));
        hasNoAddress(checkIn(string.concat(DIGITS, "0")));
        hasNoAddress(checkIn(digitsOf(address(0))));
        bytes memory strangers = "/:`gAF";
        for (uint256 i; i < strangers.length; i++) {
            bytes memory digits = bytes(DIGITS);
            digits[7 * i] = strangers[i];
            hasNoAddress(checkIn(string(digits)));
        }
    }

    function test_takesAnyNameOrNone() public {
        string[3] memory names =
            ["", ',"name":"refused entry"', ',"name":"\\",\\"note\\":\\"x\\\\"'];
        for (uint256 i; i < names.length; i++) {
            string memory text = VM.replace(record, ',"name":"Ada"', names[i]);
            badge.claim(text, SALT, certify(text));
        }
        VM.assertEq(badge.balanceOf(ADA), names.length);
    }

    function test_takesATitleThatNeedsEscapes() public {
        string memory title = unicode'"Città" \\ Tower';
        badge = new AttendanceBadge(registry, PUBLISHER, title);
        string memory text = VM.replace(record, TITLE, unicode'\\"Città\\" \\\\ Tower');
        badge.claim(text, SALT, anchor(PUBLISHER, leafOf(title, text)));
        VM.assertEq(badge.balanceOf(ADA), 1);
    }

    function test_refusesOtherRecordsThatStartWithAnAddress() public {
        isNoCheckIn(string.concat('{"address":"0x', DIGITS, '"}'));
        isNoCheckIn(string.concat('{"address":"0x', DIGITS, '","note":"refused entry"}'));
        isNoCheckIn(VM.replace(record, '"Tower"', '"refused entry"'));
        isNoCheckIn(VM.replace(record, '"Tower"', '"Tower 2"'));
        isNoCheckIn(VM.replace(record, '"Ada"', '{"refused":true}'));
        isNoCheckIn(VM.replace(record, '"name"', '"note"'));
        isNoCheckIn(VM.replace(record, ENDING, "}"));
        isNoCheckIn(VM.replace(record, "2030-06-01T18:04:11Z", "refused entry, sorry"));
    }

    function test_refusesACheckInWithOneMoreKeyAnywhere() public {
        isNoCheckIn(VM.replace(record, ',"event"', ',"admitted":false,"event"'));
        isNoCheckIn(VM.replace(record, ',"name"', ',"fault":"refused entry","name"'));
        isNoCheckIn(VM.replace(record, ',"time"', ',"status":"refused entry","time"'));
        isNoCheckIn(VM.replace(record, "}", ',"verdict":"refused entry"}'));
    }

    function test_saysSoIfThereIsNoRegistry() public {
        Proof memory proof = certify(record);
        VM.etch(address(registry), "");
        refuses(record, proof, abi.encodeWithSelector(Rootseal.NoRegistry.selector, registry));
    }

    function isNoCheckIn(string memory text) private {
        refuses(text, certify(text), abi.encodeWithSelector(AttendanceBadge.NotACheckIn.selector));
    }

    function hasNoAddress(string memory text) private {
        refuses(text, certify(text), abi.encodeWithSelector(AttendanceBadge.NoAddress.selector));
    }

    function refuses(string memory text, Proof memory proof, bytes memory reason) private {
        VM.expectRevert(reason);
        badge.claim(text, SALT, proof);
    }

    function certify(string memory text) private returns (Proof memory) {
        return anchor(PUBLISHER, leafOf(TITLE, text));
    }

    /// @dev Each call anchors a new root, and so gives a new proof.
    function anchor(address publisher, bytes32 leaf) private returns (Proof memory) {
        uint64 sequence = registry.anchorCount(publisher) + 1;
        (Proof memory proof, bytes32 root) = Model.prove(leaf, bytes32(uint256(sequence)));
        VM.prank(publisher);
        registry.publish(publisher, sequence, root, 1);
        return proof;
    }

    function notCertified(Status status) private pure returns (bytes memory) {
        return abi.encodeWithSelector(AttendanceBadge.NotCertified.selector, status);
    }

    function leafOf(string memory stream, string memory text) private pure returns (bytes32) {
        return RootsealProof.leafOf(keccak256(bytes(stream)), keccak256(bytes(text)), SALT);
    }

    function checkIn(string memory digits) private pure returns (string memory) {
        return string.concat('{"address":"0x', digits, '","event":"Tower","name":"Ada"', ENDING);
    }

    function digitsOf(address holder) private pure returns (string memory) {
        bytes memory alphabet = "0123456789abcdef";
        bytes memory digits = new bytes(40);
        for (uint256 i; i < 40; i++) {
            digits[i] = alphabet[(uint160(holder) >> (156 - 4 * i)) & 15];
        }
        return string(digits);
    }
}
