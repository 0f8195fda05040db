//! Results to what others read: terminal tables, JSON, plots and raw files.
