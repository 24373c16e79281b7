// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity 0.8.39;

import {ColdChainEscrow as Escrow} from "../examples/ColdChainEscrow.sol";
import {IRootsealRegistry, Status} from "../src/IRootsealRegistry.sol";
import {Rootseal} from "../src/Rootseal.sol";
import {RootsealDecimal} from "../src/RootsealDecimal.sol";
import {Field, RootsealFields} from "../src/RootsealFields.sol";
import {Proof, RootsealProof} from "../src/RootsealProof.sol";
import {RecordFields} from "../src/testing/RecordFields.sol";
import {RootsealTesting} from "../src/testing/RootsealTesting.sol";
import {Model} from "./Model.sol";
import {Test} from "./Test.sol";

/// @dev A party that refuses payments, or answers one with a call of its own.
contract Wallet {
    bool public accepts;
    bytes public callback;
    bytes public refusal;

    function configure(bool accepts_, bytes calldata callback_) external {
        (accepts, callback) = (accepts_, callback_);
    }

    receive() external payable {
        require(accepts);
        bytes memory data = callback;
        delete callback;
        if (data.length == 0) return;
        (bool succeeded, bytes memory output) = msg.sender.call(data);
        if (!succeeded) refusal = output;
    }
}

contract ColdChainEscrowTest is Test {
    struct Reading {
        address publisher;
        string stream;
        bytes16 salt;
        Proof proof;
        Field field;
        bytes32 leaf;
    }

    address constant BUYER = address(0xb0b);
    address constant SELLER = address(0x5e11);
    address constant CARRIER = address(0xca);
    address constant BYSTANDER = address(0xb7);
    uint256 constant PRICE = 3 ether;
    uint64 constant SHIPPED = 1000;
    uint64 constant ANCHORED_BY = 2000;
    uint64 constant CLAIM_BY = 3000;
    bytes16 constant SEED = "sixteen bytes ok";

    IRootsealRegistry registry;
    Escrow escrow;

    function setUp() public {
        VM.warp(SHIPPED);
        registry = RootsealTesting.install();
        escrow = deploy(BUYER, terms());
    }

    function test_aBystanderHasTheBuyerRefunded() public {
        Reading memory reading = certify('"8.1"');
        VM.expectEmit(address(escrow));
        emit Escrow.Refunded(8.1e18, SHIPPED);
        VM.prank(BYSTANDER);
        show(reading);
        VM.assertEq(BUYER.balance, PRICE);
        VM.assertEq(address(escrow).balance, 0);
    }

    function test_theLimitItselfIsAllowed() public {
        refuses(certify('"8.000"'), withinLimit(8e18));
        refuses(certify('"-19.1"'), withinLimit(-19.1e18));
        show(certify("8.000000000000002"));
        VM.assertEq(BUYER.balance, PRICE);
    }

    function test_aFreezersLimitIsNegative() public {
        Escrow.Terms memory frozen = terms();
        frozen.limit = "-18";
        escrow = deploy(BUYER, frozen);
        refuses(certify('"-18.5"'), withinLimit(-18.5e18));
        show(certify('"-17.5"'));
        VM.assertEq(BUYER.balance, PRICE);
    }

    function test_refusesACellThatIsNoNumber() public {
        refuses(
            certify('"n/a"'), abi.encodeWithSelector(RootsealDecimal.NotDecimal.selector, '"n/a"')
        );
    }

    function test_refusesAnEditedValue() public {
        Reading memory reading = certify('"7.7"');
        reading.field.value = '"9.7"';
        refuses(reading, notCertified(Status.Unknown));
    }

    function test_refusesAnotherLotOrPublisherUnderEitherName() public {
        Reading[2] memory others =
            [anchor(CARRIER, "B-02", row('"9"'), 5, 9), anchor(BUYER, "A-17", row('"9"'), 5, 9)];
        for (uint256 i; i < others.length; i++) {
            refuses(others[i], abi.encodeWithSelector(Escrow.OtherLot.selector));
            (others[i].publisher, others[i].stream) = (CARRIER, "A-17");
            refuses(others[i], notCertified(Status.Unknown));
        }
    }

    function test_refusesAnotherColumnOrANestedKey() public {
        string memory record = '{"door":{"temp_c":"21"},"price":"12.50","temp_c":"4"}';
        Reading memory reading = anchor(CARRIER, "A-17", record, 5, 9);
        (Field[] memory fields,) = RecordFields.split(record, SEED);
        for (uint256 i; i < 2; i++) {
            reading.field = fields[i];
            refuses(
                reading,
                abi.encodeWithSelector(
                    RootsealFields.WrongPath.selector, escrow.PATH(), fields[i].path
                )
            );
            reading.field.path = bytes(escrow.PATH());
            refuses(reading, notCertified(Status.Unknown));
        }
    }

    /// @dev Whoever may post a bare digest to the stream could post a tree of fields of their own.
    function test_refusesFieldsUnderAPostedDigest() public {
        Reading memory reading = certify('"9"');
        (, bytes32 digest) = RecordFields.split(row('"9"'), SEED);
        reading.leaf = RootsealProof.leafOf(keccak256("A-17"), digest, reading.salt);
        publish(reading, 5, 9);
        refuses(reading, notCertified(Status.Unknown));
    }

    function test_refusesAnOldReadingEvenUnderANewAnchor() public {
        bytes memory tooEarly = abi.encodeWithSelector(Escrow.ReadingTooEarly.selector);
        refuses(anchor(CARRIER, "A-17", row('"9"'), 3, 11), tooEarly);
        Reading memory reading = anchor(CARRIER, "A-17", row('"9"'), 5, 7);
        refuses(reading, tooEarly);
        reading.proof.index[2] = 9;
        refuses(reading, notCertified(Status.Unknown));
        show(anchor(CARRIER, "A-17", row('"9"'), 7, 1));
        VM.assertEq(BUYER.balance, PRICE);
    }

    function test_refusesAReadingFromAfterTheShipment() public {
        VM.warp(ANCHORED_BY);
        Reading memory last = certify('"9"');
        VM.warp(ANCHORED_BY + 1);
        refuses(
            certify('"20"'), abi.encodeWithSelector(Escrow.ReadingTooLate.selector, ANCHORED_BY + 1)
        );
        show(last);
        VM.assertEq(BUYER.balance, PRICE);
    }

    function test_refusesWhatThePublisherWithdrew() public {
        (Reading memory disowned, Reading memory revoked) = (certify('"9"'), certify('"85"'));
        VM.startPrank(CARRIER);
        registry.disown(1);
        registry.revoke(revoked.leaf);
        refuses(disowned, notCertified(Status.Disowned));
        refuses(revoked, notCertified(Status.Revoked));
    }

    function test_theSellerCannotWithdrawAReading() public {
        Reading memory reading = certify('"9"');
        VM.prank(SELLER);
        registry.revoke(reading.leaf);
        show(reading);
        VM.assertEq(BUYER.balance, PRICE);
    }

    function test_settlesOnce() public {
        Reading memory reading = certify('"9"');
        show(reading);
        refuses(reading, settled(BUYER));
        VM.warp(CLAIM_BY + 1);
        VM.expectRevert(settled(BUYER));
        escrow.release();
    }

    function test_theLastSecondIsTheBuyers() public {
        Reading memory reading = certify('"9"');
        VM.warp(CLAIM_BY);
        VM.expectRevert(abi.encodeWithSelector(Escrow.ClaimsStillOpen.selector, CLAIM_BY));
        VM.prank(SELLER);
        escrow.release();
        show(reading);
        VM.assertEq(BUYER.balance, PRICE);
    }

    function test_afterTheDeadlineAnyonePaysTheSeller() public {
        Reading memory reading = certify('"9"');
        VM.warp(CLAIM_BY + 1);
        refuses(reading, abi.encodeWithSelector(Escrow.ClaimsClosed.selector, CLAIM_BY));
        VM.prank(BYSTANDER);
        escrow.release();
        VM.assertEq(SELLER.balance, PRICE);
    }

    function test_theBuyerCanAcceptEarlyAndForGood() public {
        VM.prank(BUYER);
        escrow.release();
        VM.assertEq(SELLER.balance, PRICE);
        refuses(certify('"9"'), settled(SELLER));
    }

    function test_aCallBackCannotSettleAgain() public {
        Reading memory reading = certify('"9"');
        bytes[2] memory callbacks = [refundCall(reading), abi.encodeCall(Escrow.release, ())];
        for (uint256 i; i < callbacks.length; i++) {
            Wallet wallet = new Wallet();
            escrow = deploy(address(wallet), terms());
            wallet.configure(true, callbacks[i]);
            show(reading);
            VM.assertEq(wallet.refusal(), settled(address(wallet)));
            VM.assertEq(address(wallet).balance, PRICE);
        }
    }

    function test_aRefusedRefundWaitsForTheBuyerAlone() public {
        Wallet wallet = new Wallet();
        escrow = deploy(address(wallet), terms());
        show(certify('"9"'));
        VM.warp(CLAIM_BY + 1);
        VM.expectRevert(settled(address(wallet)));
        escrow.release();
        VM.expectRevert(abi.encodeWithSelector(Escrow.NotPayee.selector));
        VM.prank(SELLER);
        escrow.withdraw(SELLER);

        VM.startPrank(address(wallet));
        VM.expectRevert(abi.encodeWithSelector(Escrow.PaymentFailed.selector));
        escrow.withdraw(address(wallet));
        escrow.withdraw(BUYER);
        VM.assertEq(BUYER.balance, PRICE);
    }

    function test_theBuyerCannotJustTakeTheMoneyBack() public {
        VM.expectRevert(abi.encodeWithSelector(Escrow.NotPayee.selector));
        VM.prank(BUYER);
        escrow.withdraw(BUYER);
    }

    function test_refusesTermsThatCannotWork() public {
        Escrow.Terms[4] memory bad = [terms(), terms(), terms(), terms()];
        bad[0].seller = address(0);
        bad[1].publisher = address(0);
        bad[2].claimBy = ANCHORED_BY;
        (bad[3].anchoredBy, bad[3].claimBy) = (SHIPPED - 2, SHIPPED - 1);
        for (uint256 i; i < bad.length; i++) {
            VM.expectRevert(abi.encodeWithSelector(Escrow.BadTerms.selector));
            this.deploy(BUYER, bad[i]);
        }
        VM.etch(address(registry), "");
        VM.expectRevert(abi.encodeWithSelector(Rootseal.NoRegistry.selector, registry));
        this.deploy(BUYER, terms());
    }

    function deploy(address buyer, Escrow.Terms memory agreed) public returns (Escrow) {
        VM.deal(buyer, PRICE);
        VM.prank(buyer);
        return new Escrow{value: PRICE}(agreed);
    }

    function terms() private pure returns (Escrow.Terms memory) {
        return Escrow.Terms({
            seller: SELLER,
            publisher: CARRIER,
            lot: "A-17",
            limit: "8",
            firstSegment: 5,
            firstRecord: 9,
            anchoredBy: ANCHORED_BY,
            claimBy: CLAIM_BY
        });
    }

    function row(string memory temperature) private pure returns (string memory) {
        return string.concat('{"lot":"A-17","price":"12.50","temp_c":', temperature, "}");
    }

    function certify(string memory temperature) private returns (Reading memory) {
        return anchor(CARRIER, "A-17", row(temperature), 5, 9);
    }

    /// @dev Anchors a record at the index 1.segment.place, and gives its last field.
    function anchor(
        address publisher,
        string memory stream,
        string memory record,
        uint32 segment,
        uint32 place
    ) private returns (Reading memory reading) {
        (Field[] memory fields,) = RecordFields.split(record, SEED);
        (reading.publisher, reading.stream) = (publisher, stream);
        reading.salt = RecordFields.saltOf(SEED, 0);
        reading.field = fields[fields.length - 1];
        reading.leaf = RootsealFields.leafOfMemory(
            RootsealFields.streamOf(stream), string(reading.field.path), reading.salt, reading.field
        );
        publish(reading, segment, place);
    }

    function publish(Reading memory reading, uint32 segment, uint32 place) private {
        uint64 sequence = registry.anchorCount(reading.publisher) + 1;
        uint32[] memory sizes = new uint32[](3);
        (sizes[0], sizes[1], sizes[2]) = (1, 4, 8);
        reading.proof = Model.proofThrough(sizes, bytes32(uint256(sequence)));
        (reading.proof.index[1], reading.proof.index[2]) = (segment, place);
        (, bytes32 root) = Model.rootOf(reading.proof, reading.leaf);
        VM.prank(reading.publisher);
        registry.publish(reading.publisher, sequence, root, 1);
    }

    function show(Reading memory reading) private {
        escrow.refund(reading.publisher, reading.stream, reading.salt, reading.proof, reading.field);
    }

    function refundCall(Reading memory reading) private pure returns (bytes memory) {
        return abi.encodeCall(
            Escrow.refund,
            (reading.publisher, reading.stream, reading.salt, reading.proof, reading.field)
        );
    }

    function refuses(Reading memory reading, bytes memory reason) private {
        VM.expectRevert(reason);
        show(reading);
    }

    function notCertified(Status status) private pure returns (bytes memory) {
        return abi.encodeWithSelector(Escrow.NotCertified.selector, status);
    }

    function withinLimit(int256 temperature) private pure returns (bytes memory) {
        return abi.encodeWithSelector(Escrow.WithinLimit.selector, temperature);
    }

    function settled(address payee) private pure returns (bytes memory) {
        return abi.encodeWithSelector(Escrow.AlreadySettled.selector, payee);
    }
}
