A CDL cell on a wrapped, binned transistor
* In saturation I = KP/2 * W/L * (Vgs - VTO)^2, and the bins differ in VTO. A width on an edge takes the first bin.
* expect i(vnarrow) -1e-4 1e-5
* expect i(vedge) -2.25e-4 1e-5
* expect i(vfingers) -4.5e-4 1e-5
* expect i(vdirect) -2e-4 1e-5
* expect v(link) 2 1e-5
.option scale=1u
.subckt kit__nfet d g s b
+
.param l=1 w=1 mult=1
mkit d g s b bins l={l} w={w}
.model bins.0 nmos level=1 kp=100u vto={1/mult/2} lmin=0.5u lmax=2u wmin=2u wmax=9u
.model bins.1 nmos (level 1, kp=100u, vto=1, lmin=0.5u lmax=2u wmin=0.5u wmax=2u)
.ends
.model plain nmos kp=100u vto=1
.map nfet kit__nfet
.map fet plain
.SUBCKT CELL%1 NARROW EDGE FINGERS DIRECT G<0> LINK VGND
*.PININFO G<0>:I
MM0 NARROW G<0> VGND VGND nfet m=2 w=1.0 l=1 mult=1 topography=normal area=0.06 $X=1
MM1 EDGE G<0> VGND VGND nfet w=2e+06u l=1000000u
MM2 FINGERS G<0> VGND VGND NFET M=2 W=2 L=1 R=2 A=2 P=6
X3 DIRECT G<0> VGND VGND fet w=4 l=1
rI4 LINK G<0> short
.ENDS
XI0 narrow edge fingers direct g#1 link 0 /
+ cell%1
rlink link 0 1meg
vg g#1 0 2
vnarrow narrow 0 3
vedge edge 0 3
vfingers fingers 0 3
vdirect direct 0 3
.op
