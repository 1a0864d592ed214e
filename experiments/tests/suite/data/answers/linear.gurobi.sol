# Solution for model linear
# Objective value = 3.2904761904761905e+01
a 4
b 0
c 0
d 3.3333333333333331e-01
e 4.2857142857142855e-01
