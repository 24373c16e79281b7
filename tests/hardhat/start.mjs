// Serves a Hardhat node on a free loopback port: start.mjs CHAIN_TYPE HARDFORK
//
// It uses Hardhat as a library, as only Hardhat's command line sends telemetry and fetches news.
import { createHardhatRuntimeEnvironment } from "hardhat/hre";

const [chainType, hardfork] = process.argv.slice(2);
/** @type {import("hardhat/types/config").EdrNetworkUserConfig} */
const node = { type: "edr-simulated", chainType: chainType === "op" ? "op" : "l1", hardfork };
const hardhat = await createHardhatRuntimeEnvironment({ networks: { node } }, {}, import.meta.dirname);
const server = await hardhat.network.createServer("node", "127.0.0.1", 0);
const { address, port } = await server.listen();
console.log(`Listening on ${address}:${port}`);
