A DC sweep turns over 200 inverters in one step
* An even count of inverters follows its input to the rail.
* expect high 3.3 0.0001
.include ../../../models/generic350.lib
.include gates.inc
.param length=0.35u
Vdd vdd 0 3.3
Vin a 0 0
X1 a m hundred
X2 m y hundred
.dc vin 1 2 1
.measure dc high find v(y) at=2
.end
