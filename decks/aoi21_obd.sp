AOI21 under gate-oxide breakdown
* Everything is left to its default: pins, driver, load, ramp, window, slack and stages.
.include ../models/generic350.lib
.include ../models/cells350.sp

.bench aoi21 vdd=3.3
.defect obd
.end
