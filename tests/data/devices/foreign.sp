Parameters that kits carry for other simulators change nothing
* The values are from ngspice 39, which ignores those parameters too.
* expect i(vr) -1e-3 1e-4
* expect i(vd) -4.63197e-3 1e-3
* expect i(vz) -7e-10 1e-2
* expect i(vc) -3.9188e-4 1e-3
.model poly r rsh=300 sw_et=0 isnoisy=0 p2=0.1 q2=10 p3=380 q3=0.04
.model well d level=3 scalm=1e-6 minr=1e-3 js=1e-14 rs=10
.model vertical npn is=1e-16 bf=40 dcap=2 ibc=0
vr r 0 1.2
r1 r 0 poly w=1u l=4u
vd d 0 0.7
d1 d 0 well area=2
* A diode of no area, as under a drain that was given no size, conducts nothing.
vz z 0 0.7
d2 z 0 well area=0 pj=0
r2 z 0 1g
vb b 0 0.75
vc c 0 2
q1 c b 0 vertical
.op
.end
