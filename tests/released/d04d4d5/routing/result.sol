Route #1: 4 7 1
Route #2: 5 6 2
Route #3: 8 3
Cost 229
