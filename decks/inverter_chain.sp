Three inverters and a wire
* Plain SPICE, with no defect. ngspice runs it too.
.include ../models/generic350.lib
.include ../models/cells350.sp
.param supply=3.3 half={supply/2}

Vdd vdd 0 {supply}
Vin in 0 pulse(0 {supply} 100p 100p 100p 900p)
X1 in a vdd 0 drv
X2 a b vdd 0 inv
Rwire b c 400
Cwire c 0 20f
X3 c out vdd 0 inv
Cload out 0 30f

.tran 2p 2n
.measure tran fall_delay trig v(in) val={half} rise=1 targ v(out) val={half} fall=1
.measure tran rise_delay trig v(in) val={half} fall=1 targ v(out) val={half} rise=1
.measure tran supply_charge integ i(vdd) from=0 to=2n
.print tran v(in) v(c) v(out)
.end
