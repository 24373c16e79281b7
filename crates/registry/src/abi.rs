//! The registry's calls, events, errors and structs. `contracts/src/IRootsealRegistry.sol` documents them.
#![allow(missing_docs, reason = "generated from the interface")]

alloy::sol! {
    #![sol(all_derives)]

    struct Proof { uint32[] index; uint32[] sizes; bytes32[] siblings; }
    struct Anchor { uint64 sequence; uint64 timestamp; uint64 records; bool disowned; }
    enum Status { Unknown, Valid, Revoked, Disowned }

    interface IRootsealRegistry {
        event Published(address indexed publisher, uint64 indexed sequence, bytes32 indexed root, uint64 records);
        event SignerSet(address indexed publisher, address indexed signer);
        event Revoked(address indexed publisher, bytes32 indexed leaf);
        event Disowned(address indexed publisher, uint64 indexed sequence);

        error NotAuthorized(address publisher, address sender);
        error WrongSequence(uint64 expected, uint64 actual);
        error RootAlreadyAnchored(uint64 sequence);
        error NoSuchAnchor(uint64 sequence);

        function publish(address publisher, uint64 sequence, bytes32 root, uint64 records) external;
        function setSigner(address signer) external;
        function revoke(bytes32 leaf) external;
        function disown(uint64 sequence) external;

        function verify(address publisher, bytes32 leaf, Proof calldata proof) external view returns (bool);
        function verifyRecord(address publisher, bytes32 stream, bytes32 digest, bytes16 salt, Proof calldata proof)
            external view returns (bool);
        function check(address publisher, bytes32 leaf, Proof calldata proof)
            external view returns (Status status, Anchor memory anchor);
        function anchorOf(address publisher, bytes32 root) external view returns (Anchor memory);
        function anchorCount(address publisher) external view returns (uint64);
        function isDisowned(address publisher, uint64 sequence) external view returns (bool);
        function signerOf(address publisher) external view returns (address);
    }
}

pub use IRootsealRegistry::*;

impl From<&rootseal_tree::Proof> for Proof {
    fn from(proof: &rootseal_tree::Proof) -> Self {
        Self {
            index: proof.index.clone(),
            sizes: proof.sizes.clone(),
            siblings: proof.siblings.iter().map(Into::into).collect(),
        }
    }
}
