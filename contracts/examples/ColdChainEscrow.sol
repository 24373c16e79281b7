// SPDX-License-Identifier: MIT OR Apache-2.0
pragma solidity ^0.8.13;

import {Anchor, Status} from "rootseal/IRootsealRegistry.sol";
import {Rootseal} from "rootseal/Rootseal.sol";
import {RootsealDecimal} from "rootseal/RootsealDecimal.sol";
import {Field, FieldStream, RootsealFields} from "rootseal/RootsealFields.sol";
import {Proof} from "rootseal/RootsealProof.sol";

/// @title Payment for one chilled shipment
/// @notice The buyer deploys this with the price. Anyone who shows one certified reading over the
/// limit has the buyer refunded, and no other column becomes public. Otherwise the seller is paid.
/// @dev Both sides trust the publisher, who can add, omit and revoke readings. The seller reads
/// the terms and the balance before shipping.
contract ColdChainEscrow {
    /// @param publisher Whose log has the readings, such as the carrier.
    /// @param lot The stream that has this lot's readings and no others.
    /// @param limit The highest allowed temperature as a decimal, such as "8" or "-18.5".
    /// @param firstSegment With `firstRecord`, the first reading that counts: 5 and 9 for the
    /// index 3.5.9, or 1 and 1 for the whole stream.
    /// @param anchoredBy A reading counts only under an anchor of this time or earlier.
    /// @param claimBy The last time at which a reading can be shown.
    struct Terms {
        address seller;
        address publisher;
        string lot;
        string limit;
        uint32 firstSegment;
        uint32 firstRecord;
        uint64 anchoredBy;
        uint64 claimBy;
    }

    string public constant PATH = '["temp_c"]';
    /// @notice Enough for a logger that prints a double in full, such as 8.000000000000002.
    uint8 public constant DECIMALS = 18;

    address public immutable BUYER;
    address public immutable SELLER;
    address public immutable PUBLISHER;
    FieldStream public immutable LOT;
    /// @notice In units of 10^-DECIMALS degrees.
    int256 public immutable LIMIT;
    uint32 public immutable FIRST_SEGMENT;
    uint32 public immutable FIRST_RECORD;
    uint64 public immutable ANCHORED_BY;
    uint64 public immutable CLAIM_BY;

    /// @notice Whose the money is, or zero until that is settled.
    address public payee;

    event Refunded(int256 temperature, uint64 anchoredAt);
    event Released();
    /// @notice The payee did not accept the payment, and can `withdraw` it.
    event PaymentHeld(address indexed payee);

    /// @notice A party is zero, there is no payment, or `claimBy` is past or not after `anchoredBy`.
    error BadTerms();
    error AlreadySettled(address payee);
    error ClaimsClosed(uint64 claimBy);
    error ClaimsStillOpen(uint64 claimBy);
    /// @notice The reading is of another publisher or stream.
    error OtherLot();
    error NotCertified(Status status);
    /// @notice The reading stands before the first that counts.
    error ReadingTooEarly();
    /// @notice The reading's anchor is later than `ANCHORED_BY`.
    error ReadingTooLate(uint64 anchoredAt);
    error WithinLimit(int256 temperature);
    error NotPayee();
    error PaymentFailed();

    constructor(Terms memory terms) payable {
        // Without a registry the buyer could never be refunded.
        Rootseal.requireDeployed(Rootseal.REGISTRY);
        if (terms.seller == address(0) || terms.publisher == address(0)) revert BadTerms();
        if (terms.claimBy <= terms.anchoredBy || _isPast(terms.claimBy)) revert BadTerms();
        if (msg.value == 0) revert BadTerms();
        BUYER = msg.sender;
        SELLER = terms.seller;
        PUBLISHER = terms.publisher;
        LOT = RootsealFields.streamOf(terms.lot);
        LIMIT = RootsealDecimal.toFixed(bytes(terms.limit), DECIMALS);
        FIRST_SEGMENT = terms.firstSegment;
        FIRST_RECORD = terms.firstRecord;
        ANCHORED_BY = terms.anchoredBy;
        CLAIM_BY = terms.claimBy;
    }

    /// @notice Refunds the buyer, whoever sends it. The arguments are those that
    /// `rootseal receipt INDEX --only temp_c --calldata` prints.
    function refund(
        address publisher,
        string calldata stream,
        bytes16 salt,
        Proof calldata proof,
        Field calldata field
    ) external {
        if (_isPast(CLAIM_BY)) revert ClaimsClosed(CLAIM_BY);
        bytes32 lot = FieldStream.unwrap(RootsealFields.streamOf(stream));
        if (publisher != PUBLISHER || lot != FieldStream.unwrap(LOT)) revert OtherLot();
        uint64 anchoredAt = _requireOfShipment(salt, proof, field);
        int256 temperature = RootsealDecimal.toFixed(field.value, DECIMALS);
        if (temperature <= LIMIT) revert WithinLimit(temperature);
        emit Refunded(temperature, anchoredAt);
        _settle(BUYER);
    }

    /// @notice Pays the seller. The buyer may do so at any time, and anyone once claims are closed.
    function release() external {
        if (msg.sender != BUYER && !_isPast(CLAIM_BY)) revert ClaimsStillOpen(CLAIM_BY);
        emit Released();
        _settle(SELLER);
    }

    /// @notice Lets a payee that did not accept its payment send it elsewhere.
    function withdraw(address to) external {
        if (msg.sender != payee) revert NotPayee();
        if (to == address(0) || !_payAll(to)) revert PaymentFailed();
    }

    function _requireOfShipment(bytes16 salt, Proof calldata proof, Field calldata field)
        private
        view
        returns (uint64 anchoredAt)
    {
        (Status status, Anchor memory anchor) =
            RootsealFields.check(Rootseal.REGISTRY, PUBLISHER, LOT, PATH, salt, proof, field);
        if (status != Status.Valid) revert NotCertified(status);
        if (anchor.timestamp > ANCHORED_BY) revert ReadingTooLate(anchor.timestamp);

        // Every later anchor covers an old reading too, so an anchor's time cannot rule one out.
        // Its index can: the proof binds it, and it stays the same under every anchor.
        if (proof.index.length != 3) revert OtherLot();
        uint32 segment = proof.index[1];
        if (segment < FIRST_SEGMENT || (segment == FIRST_SEGMENT && proof.index[2] < FIRST_RECORD))
        {
            revert ReadingTooEarly();
        }
        return anchor.timestamp;
    }

    /// @dev The outcome is stored before the payment, so a call back into this contract cannot
    /// change it. It also stands if the payment fails, or the buyer's claim could run out of time.
    function _settle(address winner) private {
        if (payee != address(0)) revert AlreadySettled(payee);
        payee = winner;
        if (!_payAll(winner)) emit PaymentHeld(winner);
    }

    /// @dev Only to the payee, or where the payee says.
    function _payAll(address to) private returns (bool paid) {
        // slither-disable-next-line arbitrary-send-eth
        (paid,) = to.call{value: address(this).balance}("");
    }

    function _isPast(uint64 deadline) private view returns (bool) {
        // forge-lint: disable-next-line(block-timestamp)
        return block.timestamp > deadline;
    }
}
