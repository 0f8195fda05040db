NAND2 with one transistor stuck open at a time
.include models.lib
.include cells.sp
.bench nand2 vdd=3.3 driver=inv cload=8.5f ramp=100p window=4.9n slack=12p
.defect stuck-open
.end
