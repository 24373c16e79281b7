//! Certifies one reading and checks its receipt: `cargo run --example client`.
//!
//! It keeps its store in `./client-data`, on the sandbox, and each run adds to it.

use serde::Serialize;

#[derive(Serialize)]
struct Reading {
    lot: &'static str,
    temp_c: f64,
}

#[tokio::main]
async fn main() -> Result<(), rootseal::Error> {
    // For a real chain, add .rpc(url).signer(key).
    let log = rootseal::Log::builder("client-data").open_or_create().await?;
    let ticket = log.append("line-4", &Reading { lot: "L-0042", temp_c: 4.5 }).await?;
    log.publish().await?;
    let receipt = log.receipt(ticket.index).await?;
    assert!(log.verify(&receipt).await?.is_valid());

    println!("Record {} is certified: {}", ticket.index, receipt.record().unwrap_or_default());
    Ok(())
}
