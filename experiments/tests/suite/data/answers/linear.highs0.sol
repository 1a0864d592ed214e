Model status
Optimal

# Primal solution values
Feasible
Objective 32.9047619047619
# Columns 5
a 4
b 0
c 0
d 0.3333333333333
e 0.4285714285714
# Rows 4
cap 4
floor 1
link 1
loose 4

# Dual solution values
Feasible
# Columns 5
a 0
b -19.5714285714286
c -13.8571428571429
d 0
e 0
# Rows 4
cap 8.8571428571429
floor -0.6666666666667
link 0.1428571428571
loose 0

# Basis
HiGHS_basis_file v2
Valid
# Columns 5
a 1
b 0
c 0
d 1
e 1
# Rows 4
cap 2
floor 0
link 2
loose 1
