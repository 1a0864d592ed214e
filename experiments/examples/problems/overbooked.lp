\ A workshop has taken more orders than it can fill.
Maximize
 profit: 30 chairs + 70 tables + 45 shelves
Subject To
 wood: 2 chairs + 8 tables + 5 shelves <= 200
 labour: 3 chairs + 4 tables + 2 shelves <= 150
 paint: chairs + 2 tables + shelves <= 90
 seating: chairs - 4 tables >= 0
 showroom: chairs + tables + shelves >= 60
Bounds
 tables >= 10
 shelves >= 15
End
