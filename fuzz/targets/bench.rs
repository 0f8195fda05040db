#![no_main]

libfuzzer_sys::fuzz_target!(init: pinhole::internals::lower_limits(), |input: &[u8]| {
    pinhole::internals::bench(input);
});
