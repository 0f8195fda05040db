//! Defect sites, their strengths and their networks.
