Diodes forward, reverse and in breakdown, warm
* The expected values are from the raw file that `ngspice -b -r` (version 39) writes for this deck.
* expect i(vplain) -7.796742e-02 1e-3
* expect i(vlow) -7.638228e-07 1e-3
* expect i(vhigh) -2.466600e-02 1e-3
* expect i(vzener) 1.135610e-02 1e-3
* expect i(vdrawn) -9.240950e-06 1e-3
* expect diffusion -1.904187e-02 1e-3
* expect depletion -2.371034e-05 1e-3
* expect knee -1.271078e-05 1e-3
.options reltol=1e-6

.temp 85
.model plain d is=2n n=1.7 rs=3 trs=2m eg=0.9 xti=2 cjo=2p vj=0.8 m=0.4 cjsw=0.3p php=0.7 mjsw=0.25
.model full d is=1e-13 rs=0.5 isr=1n nr=2.1 ikf=5m ikr=20m jsw=1e-14 ns=1.2 tt=5n bv=5.6 ibv=100u nbv=1.4 tcv=-1m
.model drawn d level=3 js=1e-4 jsw=1e-10 cj=1m cjsw=0.2n pb=0.75 tlevc=1 cta=1m ctp=2m tpb=1m tphp=1m tref=30
Vplain plain 0 0.7
Dplain plain 0 plain area=2.5 m=2
Vlow low 0 0.2
Dlow low 0 full pj=3
Vhigh high 0 0.65 ac 1
Dhigh high 0 full pj=3
Vzener zener 0 -5.9
Dzener zener 0 full
Vreverse reverse 0 -3 ac 1
Dreverse reverse 0 plain pj=4
Vdrawn drawn 0 0.5 ac 1
Ddrawn drawn 0 drawn w=20u l=30u dtemp=-60
Hhigh diffusion 0 Vhigh 1
Hreverse depletion 0 Vreverse 1
Hdrawn knee 0 Vdrawn 1
.op
.ac lin 3 1meg 3meg
.measure ac diffusion find vi(diffusion) at=2meg
.measure ac depletion find vi(depletion) at=2meg
.measure ac knee find vi(knee) at=2meg
.end
