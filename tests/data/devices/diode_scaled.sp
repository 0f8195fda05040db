Diode areas under .option scale
* Level 3 scales area and perimeter and level 1 does not, so with reverse bias each passes js*area + jsw*pj.
* expect i(vthree) 2.3e-6 1e-4
* expect i(vone) 2.3e-6 1e-4
.option scale=1u
.model three d level=3 js=1u jsw=0.1u
.model one d is=1u jsw=0.1u
Vthree three 0 -2
Dthree three 0 three area=2e12 pj=3e6
Vone one 0 -2
Done one 0 one area=2 pj=3
.op
.end
