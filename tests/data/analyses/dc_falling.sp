A falling sweep of a square-law transistor
* In saturation I = (Vg - 1)^2 mA. The parameter vg keeps its own value although the source of that name is swept.
* expect i_at 0.00225 0.0001
* expect v_when 2.414214 0.0001
* expect gm 0.003 0.0001
* expect mean 0.002333333 0.0001
* expect span -1 0.0001
* expect half 2 0.0001
.param vg=4
.model nch nmos level=1 vto=1 kp=2m
Vg g 0 {vg}
Vd d 0 5
M1 d g 0 0 nch w=1u l=1u
.dc vg 4 1 -0.2
.measure dc i_at find i(m1) at=2.5
.measure dc v_when when par('-i(vd)')=2m fall=1
.measure dc gm deriv i1(m1) at=2.5
.measure dc mean avg i(m1) from=3 to=2
.measure dc span trig i(m1) val=4m fall=1 targ i(m1) val=1m fall=1
.measure dc half when v(g)='vg/2'
.end
