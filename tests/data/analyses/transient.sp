Measures of a charging capacitor
* With RC = 1 us, v(out) = 1 - exp(-t/RC). The source gives a charge C*V and an energy C*V*V; half of that heats R.
* expect t_half 6.931472e-07 0.001
* expect rise 2.197225e-06 0.001
* expect slope 367879.4 0.003
* expect slope_half 500000 0.003
* expect t_meet 1.386294e-06 0.001
* expect since 4.931472e-07 0.001
* expect drop 0.3678794 0.001
* expect i_r 0.0003678794 0.001
* expect i_c -0.0003678794 0.002
* expect heat 5e-10 0.002
* expect charge -1e-09 0.002
* expect twice 1.386294e-06 0.001
* expect later 0.75 0.001
* expect tf 2e-05 0.000001
.param vdd=1 tau=1u
.func double(x) {2*x}
Vs in 0 {vdd}
R1 in out 1k
C1 out 0 1n
Vm mark 0 0.75
.ic v(out)=0
.tran {tau/20} {20*tau} uic
.measure tran later find v(out) at=twice
.measure tran twice param='double(t_half)'
.measure tran t_half when v(out)='vdd/2'
.measure tran rise trig v(out) val=0.1 rise=1 targ v(out) val=0.9 rise=1
.measure tran slope deriv v(out) at=tau
.measure tran slope_half deriv v(out) when v(out)=0.5
.measure tran t_meet when v(out)=v(mark) rise=last
.measure tran since trig at=0.2u targ v(out)=0.5 cross=1
.measure tran drop find v(in,out) at 1u
.measure tran i_r find i(r1) at=1u
.measure tran i_c find i2(c1) at=1u
.measure tran heat integ par('v(in,out)*i(r1)')
.measure tran charge integ i(vs)
.meas tf max_at time
.end
