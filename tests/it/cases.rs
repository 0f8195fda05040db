//! Decks that check themselves with `* expect` lines.

use crate::support::{assert_expectations, repository, shared};

#[test]
fn decks_for_faults_that_spice_users_have_reported_meet_their_check_lines() {
    assert_expectations(&repository("tests/data/cases"), 28);
}

#[test]
fn decks_for_each_analysis_and_measure_meet_their_check_lines() {
    assert_expectations(&repository("tests/data/analyses"), 7);
}

#[test]
#[cfg_attr(not(shared), ignore = "needs PINHOLE_SHARED")]
fn real_process_kits_meet_their_check_lines() {
    assert_expectations(&shared("corpus/smoke"), 14);
}
