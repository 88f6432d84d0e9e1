\ Which depots to open, and which one serves each region, at the least yearly cost.
\ A region is served by one depot only, and no depot can ship more than its capacity.
Minimize
 cost: 590 open_ayr + 670 open_bath + 650 open_cork + 500 open_derby + 670 open_ely + 690 open_flint
  + 69 ayr_north + 270 ayr_south + 396 ayr_east + 117 ayr_west + 96 ayr_coast
  + 464 ayr_hills + 266 ayr_vale + 399 ayr_port + 288 ayr_moor + 232 ayr_fens
  + 345 bath_north + 513 bath_south + 264 bath_east + 234 bath_west + 288 bath_coast
  + 145 bath_hills + 140 bath_vale + 252 bath_port + 112 bath_moor + 406 bath_fens
  + 207 cork_north + 486 cork_south + 110 cork_east + 169 cork_west + 72 cork_coast
  + 116 cork_hills + 154 cork_vale + 210 cork_port + 160 cork_moor + 290 cork_fens
  + 391 derby_north + 297 derby_south + 176 derby_east + 247 derby_west + 408 derby_coast
  + 232 derby_hills + 70 derby_vale + 126 derby_port + 64 derby_moor + 319 derby_fens
  + 276 ely_north + 351 ely_south + 396 ely_east + 234 ely_west + 264 ely_coast
  + 348 ely_hills + 42 ely_vale + 126 ely_port + 304 ely_moor + 522 ely_fens
  + 46 flint_north + 270 flint_south + 220 flint_east + 182 flint_west + 96 flint_coast
  + 290 flint_hills + 112 flint_vale + 105 flint_port + 256 flint_moor + 406 flint_fens
Subject To
 serve_north: ayr_north + bath_north + cork_north + derby_north + ely_north + flint_north = 1
 serve_south: ayr_south + bath_south + cork_south + derby_south + ely_south + flint_south = 1
 serve_east: ayr_east + bath_east + cork_east + derby_east + ely_east + flint_east = 1
 serve_west: ayr_west + bath_west + cork_west + derby_west + ely_west + flint_west = 1
 serve_coast: ayr_coast + bath_coast + cork_coast + derby_coast + ely_coast + flint_coast = 1
 serve_hills: ayr_hills + bath_hills + cork_hills + derby_hills + ely_hills + flint_hills = 1
 serve_vale: ayr_vale + bath_vale + cork_vale + derby_vale + ely_vale + flint_vale = 1
 serve_port: ayr_port + bath_port + cork_port + derby_port + ely_port + flint_port = 1
 serve_moor: ayr_moor + bath_moor + cork_moor + derby_moor + ely_moor + flint_moor = 1
 serve_fens: ayr_fens + bath_fens + cork_fens + derby_fens + ely_fens + flint_fens = 1
 capacity_ayr: 23 ayr_north + 27 ayr_south + 22 ayr_east + 13 ayr_west + 24 ayr_coast
  + 29 ayr_hills + 14 ayr_vale + 21 ayr_port + 16 ayr_moor + 29 ayr_fens - 88 open_ayr <= 0
 capacity_bath: 23 bath_north + 27 bath_south + 22 bath_east + 13 bath_west + 24 bath_coast
  + 29 bath_hills + 14 bath_vale + 21 bath_port + 16 bath_moor + 29 bath_fens - 48 open_bath <= 0
 capacity_cork: 23 cork_north + 27 cork_south + 22 cork_east + 13 cork_west + 24 cork_coast
  + 29 cork_hills + 14 cork_vale + 21 cork_port + 16 cork_moor + 29 cork_fens - 65 open_cork <= 0
 capacity_derby: 23 derby_north + 27 derby_south + 22 derby_east + 13 derby_west + 24 derby_coast
  + 29 derby_hills + 14 derby_vale + 21 derby_port + 16 derby_moor + 29 derby_fens - 72 open_derby <= 0
 capacity_ely: 23 ely_north + 27 ely_south + 22 ely_east + 13 ely_west + 24 ely_coast
  + 29 ely_hills + 14 ely_vale + 21 ely_port + 16 ely_moor + 29 ely_fens - 57 open_ely <= 0
 capacity_flint: 23 flint_north + 27 flint_south + 22 flint_east + 13 flint_west + 24 flint_coast
  + 29 flint_hills + 14 flint_vale + 21 flint_port + 16 flint_moor + 29 flint_fens - 61 open_flint <= 0
Binary
 open_ayr open_bath open_cork open_derby open_ely open_flint
 ayr_north ayr_south ayr_east ayr_west ayr_coast ayr_hills ayr_vale ayr_port ayr_moor ayr_fens
 bath_north bath_south bath_east bath_west bath_coast bath_hills bath_vale bath_port bath_moor bath_fens
 cork_north cork_south cork_east cork_west cork_coast cork_hills cork_vale cork_port cork_moor cork_fens
 derby_north derby_south derby_east derby_west derby_coast derby_hills derby_vale derby_port derby_moor derby_fens
 ely_north ely_south ely_east ely_west ely_coast ely_hills ely_vale ely_port ely_moor ely_fens
 flint_north flint_south flint_east flint_west flint_coast flint_hills flint_vale flint_port flint_moor flint_fens
End
