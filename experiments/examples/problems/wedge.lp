\ The point nearest to the origin in a thin wedge.
Minimize
 distance: [ 2 x ^ 2 + 2 y ^ 2 ] / 2
Subject To
 below: x - y >= 1000
 above: x - 1.001 y <= 0
End
