Transfer curve of an inverter under gate-oxide breakdown
.include ../models/generic350.lib
.include ../models/cells350.sp

* vtc= sweeps the source before pin a's driver, for vtc.csv and the noise margins in levels.csv.
.bench inv vdd=3.3 driver=drv cload=8.5f vtc=a

* In this process the published stages need no scaling.
.process vdd=3.3 ion_up=696u ion_down=762u
.defect obd
.end
