// Asks the registry whether a receipt is valid: node verify.js RECEIPT RPC_URL PUBLISHER

import { readFileSync } from "node:fs";
import { STANDARD_REGISTRY, parseReceipt, registryAbi } from "rootseal";
import { BaseError, createPublicClient, getAddress, http, keccak256, stringToBytes } from "viem";

/** @type {(file: string, rpc: string, publisher: string) => Promise<boolean>} */
async function isValid(file, rpc, publisher) {
  const receipt = parseReceipt(readFileSync(file));
  if (receipt.kind !== "tree") throw new Error("a single receipt has no proof for the registry");
  // Hash the record yourself: a receipt could show one record and hold another's digest.
  const digest = receipt.record === undefined ? receipt.digest : keccak256(stringToBytes(receipt.record));

  // The node, the registry and the publisher are your choice, never the receipt's.
  return createPublicClient({ transport: http(rpc) }).readContract({
    address: STANDARD_REGISTRY,
    abi: registryAbi,
    functionName: "verifyRecord",
    args: [getAddress(publisher), keccak256(stringToBytes(receipt.stream)), digest, receipt.salt, receipt.proof],
  });
}

try {
  const [file, rpc, publisher] = process.argv.slice(2);
  if (!publisher) throw new Error("usage: node verify.js RECEIPT RPC_URL PUBLISHER");
  const valid = await isValid(file, rpc, publisher);
  console.log(valid ? "valid" : "not valid");
  process.exitCode = valid ? 0 : 1;
} catch (error) {
  // viem's full message holds the RPC URL, and so its API key.
  console.error(error instanceof BaseError ? error.shortMessage : String(error));
  process.exitCode = 2;
}
