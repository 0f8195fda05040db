* An inverter and a NAND2, from models/cells350.sp.
.subckt inv a y vdd vss
MNA y a vss vss nch w=1.8u l=0.35u ad=1.8p as=1.8p
MPA y a vdd vdd pch w=2.1u l=0.35u ad=2.1p as=2.1p
.ends
.subckt nand2 a b y vdd vss
MNA y a m vss nch w=3.2u l=0.35u ad=3.2p as=3.2p
MNB m b vss vss nch w=3.2u l=0.35u ad=3.2p as=3.2p
MPA y a vdd vdd pch w=2.1u l=0.35u ad=2.1p as=2.1p
MPB y b vdd vdd pch w=2.82u l=0.35u ad=2.82p as=2.82p
.ends
