* inv, as `pinhole characterize` ran it
* The same tables come from: pinhole run bench.sp --no-plots -o DIR
.include "/tmp/kit/models.lib"
.include "/tmp/kit/cells.sp"
.process vdd=3.3 ion_up=696u ion_down=762u

.bench inv vdd=3.3 driver=inv cload=8.5f ramp=100p window=4.9n slack=12p
.defect obd
.end
