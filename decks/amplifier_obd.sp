Common-source amplifier with a leaking gate
* With no .bench, the deck's own sources and measures are run for each defect. That serves any circuit.
.include ../models/generic350.lib

Vdd vdd 0 3.3
Vin in 0 sin(1 20m 10meg)
Rsource in gate 20k
M1 out gate 0 0 nch w=10u l=1u
M2 out bias vdd vdd pch w=10u l=1u
M3 bias bias vdd vdd pch w=10u l=1u
Ibias bias 0 60u
Rload out mid 20k
Vmid mid 0 1.65
Cload out 0 50f

.tran 1n 300n
.measure tran level avg v(out) from=100n to=300n
.measure tran swing pp v(out) from=100n to=300n

* A defect is detected when a measure leaves its limits.
.limit level lo=1.2 hi=2.1
.limit swing tol=5%
.defect obd model=resistor r=100meg,10meg,1meg,100k
.end
