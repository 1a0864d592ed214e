NAME min
ROWS
 N  cost
 L  cap
 G  floor
 E  link
 L  loose
COLUMNS
    a  cost  -9  cap  1
    a  link  1  loose  1
    b  cost  -7  cap  3
    c  cost  5  cap  1
    d  cost  2  floor  3
    e  cost  1  link  -7
RHS
    rhs  cap  4  floor  1
    rhs  link  1  loose  50
    rhs  cost  -2
QUADOBJ
    a  a  3
    a  b  1
    b  b  2
    d  d  1
ENDATA
