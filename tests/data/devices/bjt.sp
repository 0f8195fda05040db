Bipolar transistors: active, saturated and inverted, warm
* The expected values are from the raw file that `ngspice -b -r` (version 39) writes for this deck.
* The gain is allowed more, since ngspice takes the excess phase as a pure delay.
* expect i(vb) -5.276778e-05 1e-3
* expect i(vc) -5.897478e-03 1e-3
* expect i(vsb) -1.697081e-03 1e-3
* expect i(vsc) -8.030075e-03 1e-3
* expect i(vib) -6.493184e-06 1e-3
* expect i(vie) -1.835000e-05 1e-3
* expect i(vpb) 5.005661e-05 1e-3
* expect i(vpc) 5.646609e-03 1e-3
* expect gain_real -7.963659e-03 2e-3
* expect gain_imaginary 3.370811e-02 2e-3
* expect input -2.463459e-03 1e-3
* expect lateral -1.333771e-03 1e-3
.options reltol=1e-6

.temp 85
.model n npn is=2e-16 bf=120 br=3 vaf=60 var=12 ikf=20m ikr=3m ise=1e-14 ne=1.6 isc=1e-13 xtb=1.5
+ re=1.5 rc=12 cje=1p vje=0.8 cjc=0.6p mjc=0.4 xcjc=0.6 cjs=1p mjs=0.3 tf=0.3n xtf=3 vtf=4 itf=30m tr=8n
+ rb=200 rbm=20 irb=50u ptf=25
.model p pnp is=2e-16 bf=120 br=3 vaf=60 var=12 ikf=20m ikr=3m ise=1e-14 ne=1.6 isc=1e-13 xtb=1.5
+ re=1.5 rc=12 cje=1p vje=0.8 cjc=0.6p mjc=0.4 xcjc=0.6 cjs=1p mjs=0.3 tf=0.3n xtf=3 vtf=4 itf=30m tr=8n
+ rb=200 rbm=20
Vb b 0 0.75 ac 1
Vc c 0 3
Qactive c b 0 n
Vsb sb 0 0.8
Vsc sc 0 0.1
Qsaturated sc sb 0 n m=2
Vib ib 0 0.7
Vie ie 0 2
Qinverted 0 ib ie n temp=0
Vpb pb 0 -0.75 ac 1
Vpc pc 0 -3
Qp pc pb 0 0 p
Hc collector 0 Vc 1
Hb base 0 Vb 1
Hp lateral 0 Vpb 1
.op
.ac lin 3 50meg 150meg
.measure ac gain_real find vr(collector) at=100meg
.measure ac gain_imaginary find vi(collector) at=100meg
.measure ac input find vi(base) at=100meg
.measure ac lateral find vi(lateral) at=100meg
.end
