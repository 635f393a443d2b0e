-- A finished and audited run file of release 0.3, at PAF sum 0, as SQL.
PRAGMA application_id = 1902932050;
PRAGMA user_version = 3;
BEGIN TRANSACTION;
CREATE TABLE audits (plan INTEGER NOT NULL, outcome TEXT NOT NULL, UNIQUE (plan, outcome));
INSERT INTO "audits" VALUES(1,'{"length": 20, "planted": 100, "recovered": 100, "seed": 0, "ladder": "20", "plan": "1af95e785cb591eb7ee6c0ceef5560514f2378e789102ec8a6baf6d56d8edae5", "exercised": ["psd", "residues", "row-symmetry", "decimation", "alternation"], "unreached": ["the sums that are ruled out, or that give the same classes as those searched", "the eligible PSDs at l/2 and l/4", "that a pair which leans back has an alternated image which does not", "the reading of the config, and the sorting of pairs into classes"], "lost": [], "cover": "the numbering of 4 units, their first nodes, and 4 pairs followed through every cut and under other memory", "cover_faults": [], "keep": null, "paf_sum": 0, "passed": true, "detectable_loss": 0.029513049607039932}');
CREATE TABLE classes (a TEXT NOT NULL, b TEXT NOT NULL, pairs INTEGER NOT NULL, UNIQUE (a, b, pairs));
INSERT INTO "classes" VALUES('00000000022020200222','00002200202020022022',102400);
INSERT INTO "classes" VALUES('00000000022020200222','00020200222002002202',102400);
INSERT INTO "classes" VALUES('00000000022020020222','00020202002002200222',102400);
INSERT INTO "classes" VALUES('00000000202202200022','00002020202200200222',51200);
INSERT INTO "classes" VALUES('00000002002220002202','00002020200022022022',51200);
INSERT INTO "classes" VALUES('00000002002220002202','00020002022202002022',102400);
INSERT INTO "classes" VALUES('00000002000202022022','00002202200020200222',51200);
INSERT INTO "classes" VALUES('00000000202020022022','00002220022020220222',102400);
INSERT INTO "classes" VALUES('00000000202020022022','00002020022200022022',102400);
INSERT INTO "classes" VALUES('00000000202022020022','00002022200020220022',102400);
INSERT INTO "classes" VALUES('00000002000202002222','00020022020220002022',102400);
INSERT INTO "classes" VALUES('00000000200222002022','00002202020200022022',51200);
INSERT INTO "classes" VALUES('00000000202200200222','00002020202202200022',51200);
INSERT INTO "classes" VALUES('00000002002220020202','00002002202202000222',102400);
INSERT INTO "classes" VALUES('00000002020020020222','00020020002022200222',51200);
INSERT INTO "classes" VALUES('00000002000220002222','00020022022020020202',51200);
INSERT INTO "classes" VALUES('00000000022002002222','00022002020202002022',51200);
INSERT INTO "classes" VALUES('00000020020022200202','00000202022200022022',51200);
INSERT INTO "classes" VALUES('00000002020020220022','00000202020022002222',51200);
INSERT INTO "classes" VALUES('00000000022022000222','00020202022020020022',102400);
INSERT INTO "classes" VALUES('00000000022022000222','00022020202022022022',51200);
INSERT INTO "classes" VALUES('00000000202200202022','00002200200022020222',102400);
INSERT INTO "classes" VALUES('00000000202200202022','00020020222000222002',102400);
INSERT INTO "classes" VALUES('00000000200220002222','00020202022020020022',51200);
INSERT INTO "classes" VALUES('00000020000220022202','00020020220200022202',102400);
INSERT INTO "classes" VALUES('00000020002202022002','00002002022200020222',102400);
INSERT INTO "classes" VALUES('00000020020200022202','00000202002220022022',102400);
INSERT INTO "classes" VALUES('00000000202200022202','00020022020220002202',102400);
INSERT INTO "classes" VALUES('00000000202200022202','00002020220022002022',102400);
INSERT INTO "classes" VALUES('00000000202220002022','00020020200222002202',102400);
INSERT INTO "classes" VALUES('00000002002200022202','00002020022020022202',102400);
INSERT INTO "classes" VALUES('00000000200220200222','00002020202200022022',102400);
INSERT INTO "classes" VALUES('00000000202220200022','00002200220202002022',102400);
INSERT INTO "classes" VALUES('00000000202220200022','00022020200200200222',102400);
CREATE TABLE finished (plan INTEGER NOT NULL, unit INTEGER NOT NULL, UNIQUE (plan, unit));
INSERT INTO "finished" VALUES(1,0);
INSERT INTO "finished" VALUES(1,2);
INSERT INTO "finished" VALUES(1,1);
INSERT INTO "finished" VALUES(1,3);
CREATE TABLE origins (plan INTEGER PRIMARY KEY, batch INTEGER NOT NULL, provenance TEXT NOT NULL, UNIQUE (batch, provenance));
INSERT INTO "origins" VALUES(1,1,'{"version": "0.3.0", "config": "description = \"Periodic Golay pairs: +1 or -1, with PAF sum 0 (even l)\"\nlength = 20\npaf_sum = 0\n\n[both]\nalphabet = \"binary\"\n", "sums": [["2", "6"]], "ladder": "20", "plan": "1af95e785cb591eb7ee6c0ceef5560514f2378e789102ec8a6baf6d56d8edae5", "compiler": "gcc 12.2.0", "without": []}');
CREATE TABLE plans (id INTEGER PRIMARY KEY, digest TEXT NOT NULL, ladder TEXT NOT NULL, units TEXT NOT NULL,
              schedule BLOB NOT NULL, UNIQUE (digest, units));
INSERT INTO "plans" VALUES(1,'1af95e785cb591eb7ee6c0ceef5560514f2378e789102ec8a6baf6d56d8edae5','20','4',X'78014D8EDD0A83300C855F457A3DA4FECC9FBD8AC8701AB7B2D0969A5EC9DE7D4995B1908B73C897E40CBB0AD13ED52DD3974C59B7C0C67A506A64FB4037BFD916ACE74869C2FAD7356BE15C5820C85A9D9C8730917156F8A6ECAAAE6DBB5C57D7BED04DC538C2B4D1DDFD633622CAC389E6D7F97045E33D2C7256AE06F02E904951CB5EA7CA2533580A26A5D6C9A3D94EECF0AB413CD68476915254FD19BFD8AF45DD');
CREATE TABLE problem (name TEXT NOT NULL, config TEXT NOT NULL, UNIQUE (name, config));
INSERT INTO "problem" VALUES('periodic-golay','# A search for pairs (A, B). All the keys that are given must hold together.
# Numbers may be expressions in quotes, using l, i, parameters, + - * / % ^, == != < <= > >=,
# conj(z), legendre(a, p), jacobi(a, n), index(a, p), quartic(a, p), gcd(a, b) and if(c, a, b).
description = "Periodic Golay pairs: +1 or -1, with PAF sum 0 (even l)"
length = 20  # without it, a family for --length and sweep
paf_sum = 0  # of PAF(A) and PAF(B): -2 for Legendre pairs, 0 for periodic Golay, 2 for D-optimal
# links = ["B[j] = A[-j]"]  # rules as under symmetry, that relate B to A

[parameters]  # --set NAME=VALUE overrides one

[both]  # holds for A and for B, and takes the same keys
alphabet = "binary"

[A]
# alphabet: "quaternary" (1, i, -1, -i) or "binary" (1, -1)
# alphabet = "binary"
# multipliers: each h stands for the rule x[h*j] = x[j]
# multipliers = [-1]
# seed: k entries, k dividing l; entry j is x[j] + x[j+k] + ...; "?" is any value, "?z" an unknown
# seed = ["?", 0]
# seeds: several seeds at once; a rule may relate the entries seed[...] of the longest
# seeds = [[0], { length = 2 }]
# symmetry: x[INDEX] = UNIT * x[INDEX] or UNIT * conj(x[INDEX]), for j in FIRST..LAST
# symmetry = ["x[-j] = x[j]"]
# fixed: index = value
# fixed = { 0 = 1, "l-1" = "i" }
# psd: frequency (or odd, even, all) = an integer, or a list of allowed integers
# psd = { "l/2" = [0, 4, 16] }
# sum: the sum of the entries; if it is left out, every sum is searched
# sum = "1+i"

[B]
# alphabet: "quaternary" (1, i, -1, -i) or "binary" (1, -1)
# alphabet = "binary"
# multipliers: each h stands for the rule x[h*j] = x[j]
# multipliers = [-1]
# seed: k entries, k dividing l; entry j is x[j] + x[j+k] + ...; "?" is any value, "?z" an unknown
# seed = ["?", 0]
# seeds: several seeds at once; a rule may relate the entries seed[...] of the longest
# seeds = [[0], { length = 2 }]
# symmetry: x[INDEX] = UNIT * x[INDEX] or UNIT * conj(x[INDEX]), for j in FIRST..LAST
# symmetry = ["x[-j] = x[j]"]
# fixed: index = value
# fixed = { 0 = 1, "l-1" = "i" }
# psd: frequency (or odd, even, all) = an integer, or a list of allowed integers
# psd = { "l/2" = [0, 4, 16] }
# sum: the sum of the entries; if it is left out, every sum is searched
# sum = "1+i"
');
CREATE TABLE shards (plan INTEGER NOT NULL, k INTEGER NOT NULL, n INTEGER NOT NULL, UNIQUE (plan, k, n));
INSERT INTO "shards" VALUES(1,1,1);
CREATE TABLE split (plan INTEGER NOT NULL, unit INTEGER NOT NULL, pieces TEXT NOT NULL,
              UNIQUE (plan, unit), UNIQUE (pieces, plan));
COMMIT;
