//! A circuit as switches: pin roles, logic function and excitation.
