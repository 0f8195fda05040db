Level-1 MOSFETs in each region, warm
* The expected values are from the raw file that `ngspice -b -r` (version 39) writes for this deck.
* expect i(vsat) -7.724666e-04 1e-3
* expect i(vlin) -1.348192e-04 1e-3
* expect i(vrev) -5.276587e-04 1e-3
* expect i(vsub) -2.258053e-05 1e-3
* expect i(vp) 9.932385e-05 1e-3
* expect cgd 1.048435e-07 1e-3
* expect cbd -1.799417e-07 1e-3
.options reltol=1e-6
.model n nmos vto=0.7 kp=110u gamma=0.5 phi=0.7 lambda=0.04 tox=20n ld=0.1u
+ cgso=0.3n cgdo=0.2n cgbo=0.1n cj=0.3m cjsw=0.4n mj=0.45 pb=0.85 js=1e-4
.model p pmos tox=20n nsub=1e16 nss=1e10 tpg=-1 uo=200 rsh=100 tnom=50
.temp 85
Von on 0 3 ac 1
Vweak weak 0 0.75
Vbody body 0 -1.5
Vforward forward 0 0.3
Vminus minus 0 -2.5
Vsat sat 0 4
Msat sat on 0 0 n l=2u w=5u
Vlin lin 0 0.3
Mlin lin on 0 body n l=2u w=5u
Vrev rev 0 2
Mrev 0 on rev forward n l=3u w=4u temp=0
Vsub sub 0 2
Msub sub weak 0 0 n l=2u w=50u
Vp p 0 -3
Mp p minus 0 0 p l=2u w=8u nrd=3 nrs=2

* The imaginary parts of these currents are capacitances: of the gate to the drain, and of a junction.
Hlin gate_drain 0 Vlin 1
Vj j 0 2 ac 1
Mj j 0 0 body n l=2u w=5u ad=20p pd=18u m=2
Hj junction 0 Vj 1
.op
.ac lin 3 1meg 3meg
.measure ac cgd find vi(gate_drain) at=2meg
.measure ac cbd find vi(junction) at=2meg
.end
