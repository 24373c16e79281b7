// Written by `npm run types`. Do not edit.
export const registryAbi: readonly [{
    readonly type: "function";
    readonly name: "anchorCount";
    readonly inputs: readonly [{
        readonly name: "publisher";
        readonly type: "address";
        readonly internalType: "address";
    }];
    readonly outputs: readonly [{
        readonly name: "";
        readonly type: "uint64";
        readonly internalType: "uint64";
    }];
    readonly stateMutability: "view";
}, {
    readonly type: "function";
    readonly name: "anchorOf";
    readonly inputs: readonly [{
        readonly name: "publisher";
        readonly type: "address";
        readonly internalType: "address";
    }, {
        readonly name: "root";
        readonly type: "bytes32";
        readonly internalType: "bytes32";
    }];
    readonly outputs: readonly [{
        readonly name: "anchor";
        readonly type: "tuple";
        readonly internalType: "struct Anchor";
        readonly components: readonly [{
            readonly name: "sequence";
            readonly type: "uint64";
            readonly internalType: "uint64";
        }, {
            readonly name: "timestamp";
            readonly type: "uint64";
            readonly internalType: "uint64";
        }, {
            readonly name: "records";
            readonly type: "uint64";
            readonly internalType: "uint64";
        }, {
            readonly name: "disowned";
            readonly type: "bool";
            readonly internalType: "bool";
        }];
    }];
    readonly stateMutability: "view";
}, {
    readonly type: "function";
    readonly name: "check";
    readonly inputs: readonly [{
        readonly name: "publisher";
        readonly type: "address";
        readonly internalType: "address";
    }, {
        readonly name: "leaf";
        readonly type: "bytes32";
        readonly internalType: "bytes32";
    }, {
        readonly name: "proof";
        readonly type: "tuple";
        readonly internalType: "struct Proof";
        readonly components: readonly [{
            readonly name: "index";
            readonly type: "uint32[]";
            readonly internalType: "uint32[]";
        }, {
            readonly name: "sizes";
            readonly type: "uint32[]";
            readonly internalType: "uint32[]";
        }, {
            readonly name: "siblings";
            readonly type: "bytes32[]";
            readonly internalType: "bytes32[]";
        }];
    }];
    readonly outputs: readonly [{
        readonly name: "status";
        readonly type: "uint8";
        readonly internalType: "enum Status";
    }, {
        readonly name: "anchor";
        readonly type: "tuple";
        readonly internalType: "struct Anchor";
        readonly components: readonly [{
            readonly name: "sequence";
            readonly type: "uint64";
            readonly internalType: "uint64";
        }, {
            readonly name: "timestamp";
            readonly type: "uint64";
            readonly internalType: "uint64";
        }, {
            readonly name: "records";
            readonly type: "uint64";
            readonly internalType: "uint64";
        }, {
            readonly name: "disowned";
            readonly type: "bool";
            readonly internalType: "bool";
        }];
    }];
    readonly stateMutability: "view";
}, {
    readonly type: "function";
    readonly name: "disown";
    readonly inputs: readonly [{
        readonly name: "sequence";
        readonly type: "uint64";
        readonly internalType: "uint64";
    }];
    readonly outputs: readonly [];
    readonly stateMutability: "nonpayable";
}, {
    readonly type: "function";
    readonly name: "isDisowned";
    readonly inputs: readonly [{
        readonly name: "publisher";
        readonly type: "address";
        readonly internalType: "address";
    }, {
        readonly name: "sequence";
        readonly type: "uint64";
        readonly internalType: "uint64";
    }];
    readonly outputs: readonly [{
        readonly name: "";
        readonly type: "bool";
        readonly internalType: "bool";
    }];
    readonly stateMutability: "view";
}, {
    readonly type: "function";
    readonly name: "publish";
    readonly inputs: readonly [{
        readonly name: "publisher";
        readonly type: "address";
        readonly internalType: "address";
    }, {
        readonly name: "sequence";
        readonly type: "uint64";
        readonly internalType: "uint64";
    }, {
        readonly name: "root";
        readonly type: "bytes32";
        readonly internalType: "bytes32";
    }, {
        readonly name: "records";
        readonly type: "uint64";
        readonly internalType: "uint64";
    }];
    readonly outputs: readonly [];
    readonly stateMutability: "nonpayable";
}, {
    readonly type: "function";
    readonly name: "revoke";
    readonly inputs: readonly [{
        readonly name: "leaf";
        readonly type: "bytes32";
        readonly internalType: "bytes32";
    }];
    readonly outputs: readonly [];
    readonly stateMutability: "nonpayable";
}, {
    readonly type: "function";
    readonly name: "setSigner";
    readonly inputs: readonly [{
        readonly name: "signer";
        readonly type: "address";
        readonly internalType: "address";
    }];
    readonly outputs: readonly [];
    readonly stateMutability: "nonpayable";
}, {
    readonly type: "function";
    readonly name: "signerOf";
    readonly inputs: readonly [{
        readonly name: "publisher";
        readonly type: "address";
        readonly internalType: "address";
    }];
    readonly outputs: readonly [{
        readonly name: "";
        readonly type: "address";
        readonly internalType: "address";
    }];
    readonly stateMutability: "view";
}, {
    readonly type: "function";
    readonly name: "verify";
    readonly inputs: readonly [{
        readonly name: "publisher";
        readonly type: "address";
        readonly internalType: "address";
    }, {
        readonly name: "leaf";
        readonly type: "bytes32";
        readonly internalType: "bytes32";
    }, {
        readonly name: "proof";
        readonly type: "tuple";
        readonly internalType: "struct Proof";
        readonly components: readonly [{
            readonly name: "index";
            readonly type: "uint32[]";
            readonly internalType: "uint32[]";
        }, {
            readonly name: "sizes";
            readonly type: "uint32[]";
            readonly internalType: "uint32[]";
        }, {
            readonly name: "siblings";
            readonly type: "bytes32[]";
            readonly internalType: "bytes32[]";
        }];
    }];
    readonly outputs: readonly [{
        readonly name: "";
        readonly type: "bool";
        readonly internalType: "bool";
    }];
    readonly stateMutability: "view";
}, {
    readonly type: "function";
    readonly name: "verifyRecord";
    readonly inputs: readonly [{
        readonly name: "publisher";
        readonly type: "address";
        readonly internalType: "address";
    }, {
        readonly name: "stream";
        readonly type: "bytes32";
        readonly internalType: "bytes32";
    }, {
        readonly name: "digest";
        readonly type: "bytes32";
        readonly internalType: "bytes32";
    }, {
        readonly name: "salt";
        readonly type: "bytes16";
        readonly internalType: "bytes16";
    }, {
        readonly name: "proof";
        readonly type: "tuple";
        readonly internalType: "struct Proof";
        readonly components: readonly [{
            readonly name: "index";
            readonly type: "uint32[]";
            readonly internalType: "uint32[]";
        }, {
            readonly name: "sizes";
            readonly type: "uint32[]";
            readonly internalType: "uint32[]";
        }, {
            readonly name: "siblings";
            readonly type: "bytes32[]";
            readonly internalType: "bytes32[]";
        }];
    }];
    readonly outputs: readonly [{
        readonly name: "";
        readonly type: "bool";
        readonly internalType: "bool";
    }];
    readonly stateMutability: "view";
}, {
    readonly type: "event";
    readonly name: "Disowned";
    readonly inputs: readonly [{
        readonly name: "publisher";
        readonly type: "address";
        readonly indexed: true;
        readonly internalType: "address";
    }, {
        readonly name: "sequence";
        readonly type: "uint64";
        readonly indexed: true;
        readonly internalType: "uint64";
    }];
    readonly anonymous: false;
}, {
    readonly type: "event";
    readonly name: "Published";
    readonly inputs: readonly [{
        readonly name: "publisher";
        readonly type: "address";
        readonly indexed: true;
        readonly internalType: "address";
    }, {
        readonly name: "sequence";
        readonly type: "uint64";
        readonly indexed: true;
        readonly internalType: "uint64";
    }, {
        readonly name: "root";
        readonly type: "bytes32";
        readonly indexed: true;
        readonly internalType: "bytes32";
    }, {
        readonly name: "records";
        readonly type: "uint64";
        readonly indexed: false;
        readonly internalType: "uint64";
    }];
    readonly anonymous: false;
}, {
    readonly type: "event";
    readonly name: "Revoked";
    readonly inputs: readonly [{
        readonly name: "publisher";
        readonly type: "address";
        readonly indexed: true;
        readonly internalType: "address";
    }, {
        readonly name: "leaf";
        readonly type: "bytes32";
        readonly indexed: true;
        readonly internalType: "bytes32";
    }];
    readonly anonymous: false;
}, {
    readonly type: "event";
    readonly name: "SignerSet";
    readonly inputs: readonly [{
        readonly name: "publisher";
        readonly type: "address";
        readonly indexed: true;
        readonly internalType: "address";
    }, {
        readonly name: "signer";
        readonly type: "address";
        readonly indexed: true;
        readonly internalType: "address";
    }];
    readonly anonymous: false;
}, {
    readonly type: "error";
    readonly name: "NoSuchAnchor";
    readonly inputs: readonly [{
        readonly name: "sequence";
        readonly type: "uint64";
        readonly internalType: "uint64";
    }];
}, {
    readonly type: "error";
    readonly name: "NotAuthorized";
    readonly inputs: readonly [{
        readonly name: "publisher";
        readonly type: "address";
        readonly internalType: "address";
    }, {
        readonly name: "sender";
        readonly type: "address";
        readonly internalType: "address";
    }];
}, {
    readonly type: "error";
    readonly name: "RootAlreadyAnchored";
    readonly inputs: readonly [{
        readonly name: "sequence";
        readonly type: "uint64";
        readonly internalType: "uint64";
    }];
}, {
    readonly type: "error";
    readonly name: "WrongSequence";
    readonly inputs: readonly [{
        readonly name: "expected";
        readonly type: "uint64";
        readonly internalType: "uint64";
    }, {
        readonly name: "actual";
        readonly type: "uint64";
        readonly internalType: "uint64";
    }];
}];
