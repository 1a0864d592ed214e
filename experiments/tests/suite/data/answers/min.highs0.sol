Model status
Optimal

# Primal solution values
Feasible
Objective -12.2072365177955
# Columns 5
a 2.3788819004381
b 0.540372699854
c 0
d 0.3333333333333
e 0.196983128634
# Rows 4
cap 4
floor 1
link 1
loose 2.3788819004381

# Dual solution values
Feasible
# Columns 5
a 0
b 0
c 6.1801242152722
d 0
e 0
# Rows 4
cap -1.1801242152722
floor 0.7777777888889
link -0.1428571456712
loose 0

# Basis
HiGHS_basis_file v2
Valid
# Columns 5
a 1
b 4
c 0
d 1
e 1
# Rows 4
cap 2
floor 0
link 0
loose 1
