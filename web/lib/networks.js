// Names and explorers of well-known chains. They never come from a receipt or a node.

import { asHex } from "./bytes.js";
import { SANDBOX_CHAIN_ID } from "./chain.js";

/**
 * @typedef {object} Chain
 * @property {string} name
 * @property {"main" | "test" | "local" | "unknown"} kind
 * @property {(address: string) => string | undefined} addressUrl
 * @property {(hash: string) => string | undefined} transactionUrl
 */

/** @type {[id: bigint, name: string, kind: Chain["kind"], explorer?: string][]} */
const CHAINS = [
  [1n, "Ethereum", "main", "etherscan.io"],
  [10n, "OP Mainnet", "main", "optimistic.etherscan.io"],
  [56n, "BNB Smart Chain", "main", "bscscan.com"],
  [100n, "Gnosis", "main", "gnosisscan.io"],
  [137n, "Polygon", "main", "polygonscan.com"],
  [8453n, "Base", "main", "basescan.org"],
  [42161n, "Arbitrum One", "main", "arbiscan.io"],
  [42220n, "Celo", "main", "celoscan.io"],
  [43114n, "Avalanche", "main", "snowtrace.io"],
  [59144n, "Linea", "main", "lineascan.build"],
  [534352n, "Scroll", "main", "scrollscan.com"],
  [80002n, "Polygon Amoy", "test", "amoy.polygonscan.com"],
  [84532n, "Base Sepolia", "test", "sepolia.basescan.org"],
  [421614n, "Arbitrum Sepolia", "test", "sepolia.arbiscan.io"],
  [560048n, "Hoodi", "test", "hoodi.etherscan.io"],
  [11155111n, "Sepolia", "test", "sepolia.etherscan.io"],
  [11155420n, "OP Sepolia", "test", "optimism-sepolia.blockscout.com"],
  [1337n, "a development chain", "local"],
  [31337n, "a development chain", "local"],
  [SANDBOX_CHAIN_ID, "the sandbox", "local"],
];

/**
 * A chain's name, and links to its explorer if it has one.
 * @param {bigint} chainId
 * @returns {Chain}
 */
export function chainOf(chainId) {
  const [, name, kind, explorer] = CHAINS.find(([id]) => id === BigInt(chainId)) ?? [chainId, `chain ${chainId}`, "unknown"];
  /** @type {(path: string, hex: string | undefined) => string | undefined} */
  const link = (path, hex) => explorer && hex && `https://${explorer}/${path}/${hex}`;
  return {
    name,
    kind,
    addressUrl: (address) => link("address", asHex(address, 20)),
    transactionUrl: (hash) => link("tx", asHex(hash, 32)),
  };
}
