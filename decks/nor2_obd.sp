NOR2 under gate-oxide breakdown
.include ../models/generic350.lib
.include ../models/cells350.sp

.bench nor2 vdd=3.3 driver=drv cload=8.5f ramp=100p window=4.9n slack=12p

* In this process the published stages need no scaling.
.process vdd=3.3 ion_up=696u ion_down=762u
.defect obd
.end
