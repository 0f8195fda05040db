//! Each model against values from ngspice or from a formula. The decks say which.

use crate::support::{assert_expectations, repository};

#[test]
fn decks_for_each_model_meet_their_check_lines() {
    assert_expectations(&repository("tests/data/devices"), 9);
}
