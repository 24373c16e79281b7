//! Tries one anchor from two senders. To fork a real chain, use `Simulator::fork` with `Node::http`.

use std::error::Error;

use alloy::primitives::Address;
use rootseal_audit::simulate::Simulator;
use rootseal_tree::Root;

/// Prints what each sender's `publish` would do.
#[tokio::main(flavor = "current_thread")]
pub(crate) async fn main() -> Result<(), Box<dyn Error>> {
    let simulator = Simulator::empty_sandbox().await?;
    let (publisher, stranger, root) = (Address::repeat_byte(1), Address::repeat_byte(2), Root([7; 32]));

    let anchored = simulator.publish(publisher, publisher, 1, &root, 200).await?;
    assert!(anchored.succeeded());
    println!("{} gas, {}", anchored.gas_used, anchored.events[0]);
    for change in &anchored.storage {
        println!("{} becomes {}", change.from, change.to);
    }

    let refused = simulator.publish(stranger, publisher, 1, &root, 200).await?;
    let revert = refused.revert.ok_or("a stranger could publish")?;
    assert_eq!(revert.error.name, "NotAuthorized");
    println!("{}", revert.message);
    Ok(())
}
