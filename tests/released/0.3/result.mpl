A := [1, 1, 1, 1, 1, 1, -1, 1, -1, 1, 1, -1, -1]:
B := [1, 1, 1, -1, -1, 1, -1, 1, 1, 1, 1, 1, -1]:
# paf_sum = 2
# provenance:
#   version: 0.3.0
#   sums: 5 and 5
#   ladder: 13
#   plan: 82cfd3e0d8afac08587cb8597778e6a14edf5d07a79101504508c9af41c783c3
#   compiler: gcc 12.2.0
#   config:
#     description = "What release 0.3 added to configs"
#     length = 13
#     paf_sum = 2
#     links = ["B[j] = A[2*j]"]
#     [both]
#     alphabet = "binary"
# config, length 13, D-optimal pairs: complete, 104 pairs, 1 class
