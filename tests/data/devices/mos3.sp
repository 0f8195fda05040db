Level-3 MOSFETs in each region, warm
* The expected values are from the raw file that `ngspice -b -r` (version 39) writes for this deck.
* expect i(vsat) -2.658340e-04 1e-3
* expect i(vlin) -7.375069e-05 1e-3
* expect i(vrev) -1.740823e-04 1e-3
* expect i(vsub) -9.234160e-06 1e-3
* expect i(vp) 1.335624e-04 1e-3
* expect cgd 8.414086e-08 1e-3
* expect cbd -2.053931e-07 1e-3
.options reltol=1e-6
.model n nmos level=3 vto=0.8 tox=25n nsub=2e16 uo=600 xj=0.3u ld=0.1u delta=1.5
+ theta=0.1 eta=0.2 kappa=0.5 vmax=1e5 nfs=2e11
+ cgso=0.3n cgdo=0.2n cgbo=0.1n cj=0.3m cjsw=0.4n mj=0.45 pb=0.85 js=1e-4
.model p pmos level=3 vto=-0.8 tox=25n nsub=5e15 uo=200 rsh=100 xl=0.1u xw=0.1u wd=0.2u delvto=0.05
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
