use alloy::primitives::{Address, bytes};
use rootseal_sandbox::{Message, PartialState, RunError, StateKey};

#[test]
fn a_delegated_account_runs_its_targets_code() {
    let (account, target) = (Address::repeat_byte(0xaa), Address::repeat_byte(0xbb));
    let (mut state, message) = (PartialState::default(), Message { to: account, ..Message::default() });
    state.set_code(account, [&[0xef, 1, 0], target.as_slice()].concat().into());
    assert_eq!(state.run(&message), Err(RunError::Missing([StateKey::Code(target)].into())));

    // Returns the byte 42.
    state.set_code(target, bytes!("602a5f5360015ff3"));
    assert_eq!(state.run(&message).unwrap().output, bytes!("2a"));

    state.set_code(account, bytes!("ef0100"));
    assert!(matches!(state.run(&message), Err(RunError::Failed(_))));
}
