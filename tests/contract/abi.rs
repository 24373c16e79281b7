//! The functions and errors that the tests call and expect.

alloy::sol! {
    // The registry
    struct Proof { uint32[] index; uint32[] sizes; bytes32[] siblings; }
    struct Anchor { uint64 sequence; uint64 timestamp; uint64 records; bool disowned; }

    function publish(address publisher, uint64 sequence, bytes32 root, uint64 records);
    function setSigner(address signer);
    function verify(address publisher, bytes32 leaf, Proof proof) returns (bool);
    function verifyRecord(address publisher, bytes32 stream, bytes32 digest, bytes16 salt, Proof proof)
        returns (bool);
    function check(address publisher, bytes32 leaf, Proof proof) returns (uint8 status, Anchor anchor);

    // RootsealFields
    struct Field { bytes path; bytes value; bytes16 salt; uint32 index; uint32 size; bytes32[] siblings; }

    // Harness
    struct Expected { address publisher; string stream; string path; }
    function checkField(Expected expected, bytes16 salt, Proof proof, Field field) returns (uint8);
    function checkFieldMemory(Expected expected, bytes16 salt, Proof proof, Field field) returns (uint8);
    function leafOf(string stream, bytes16 salt, Field field) returns (bytes32);
    function leafOfMemory(string stream, bytes16 salt, Field field) returns (bytes32);
    error MalformedField();
    error WrongPath(string expected, string actual);
    function find(bytes record, string key, bytes beyond) returns (bool found, bytes value);
    function valueOf(bytes record, string key) returns (bytes);
    error MalformedRecord();
    error MissingKey(string key);
    function tryToFixed(bytes text, uint8 decimals, bytes beyond) returns (uint8 outcome, int256 value);

    // Meter and the examples
    function plain(bytes record, bytes16 salt, Proof proof);
    function plainMemory(bytes record, bytes16 salt, Proof proof);
    function plainKey(bytes record, bytes16 salt, Proof proof);
    function plainDecimal(bytes record, bytes16 salt, Proof proof);
    function field(bytes16 salt, Proof proof, Field reading);
    function fieldMemory(bytes16 salt, Proof proof, Field reading);
    function fieldDecimal(bytes16 salt, Proof proof, Field reading);

    struct Terms {
        address seller; address publisher; string lot; string limit;
        uint32 firstSegment; uint32 firstRecord; uint64 anchoredBy; uint64 claimBy;
    }
    constructor(Terms terms);
    function refund(address publisher, string stream, bytes16 salt, Proof proof, Field field);
    function release();
    function claim(string record, bytes16 salt, Proof proof);
}
