-- A run file of release 0.3 with a private rule, as SQL.
PRAGMA application_id = 1902932050;
PRAGMA user_version = 3;
BEGIN TRANSACTION;
CREATE TABLE audits (plan INTEGER NOT NULL, outcome TEXT NOT NULL, UNIQUE (plan, outcome));
CREATE TABLE classes (a TEXT NOT NULL, b TEXT NOT NULL, pairs INTEGER NOT NULL, UNIQUE (a, b, pairs));
INSERT INTO "classes" VALUES('00020222002022','00320121210230',6);
CREATE TABLE finished (plan INTEGER NOT NULL, unit INTEGER NOT NULL, UNIQUE (plan, unit));
INSERT INTO "finished" VALUES(1,0);
CREATE TABLE origins (plan INTEGER PRIMARY KEY, batch INTEGER NOT NULL, provenance TEXT NOT NULL, UNIQUE (batch, provenance));
INSERT INTO "origins" VALUES(1,1,'{"version": "0.3.0", "config": "description = \"Legendre-symbol seed with a mirrored B, for l = 2p: section 3 of Kotsireas and Winterhof\"\nlength = 14\n\n[parameters]\np = \"l/2\"\n\n[A]\nseed = { length = \"p\", formula = \"2*legendre(j, p)\" }\nfixed = { 0 = 1 }\n\n[B]\nseed = { length = \"p\", entries = { 0 = \"1+i\" }, rest = 0 }\nsymmetry = [\"x[p-j] = -x[j] for j in 1..p-1\"]\nfixed = { 0 = 1, p = \"i\" }\npsd = { odd = \"4*p - 2\", even = 2 }\n", "sums": [["0", "1+i"]], "ladder": "14", "plan": "33e90c5d00efc4e76a2e89e63fa4dcec20f670c2b18787d2a8548e59bd32932c", "compiler": "gcc 12.2.0", "without": [], "keep": "return entries[0] > -100;\n"}');
CREATE TABLE plans (id INTEGER PRIMARY KEY, digest TEXT NOT NULL, ladder TEXT NOT NULL, units TEXT NOT NULL,
              schedule BLOB NOT NULL, UNIQUE (digest, units));
INSERT INTO "plans" VALUES(1,'33e90c5d00efc4e76a2e89e63fa4dcec20f670c2b18787d2a8548e59bd32932c','14','1',X'7801558ED10AC2300C457F65F45946B7A9A0BF3286CC2DD362684A9A3E89FF6E9B6DA0210FF79293E4F66FC3C93FCCB5B287CA789A2166DD1B33647B479A5ED936594F497492F55F178E78062E6B6A02F0288E7CC19BAE6BCE6D5B9F2E7B651C618C72A35FCE27C4F27094E9B93D5CD08500F37E9621108BD3A847AB5597C8E0859D86B6EAD1C58D5AFDE210D7AD4253124D6A3FC317A30545BB');
CREATE TABLE problem (name TEXT NOT NULL, config TEXT NOT NULL, UNIQUE (name, config));
INSERT INTO "problem" VALUES('legendre-seed','# A search for pairs (A, B). All the keys that are given must hold together.
# Numbers may be expressions in quotes, using l, i, parameters, + - * / % ^, == != < <= > >=,
# conj(z), legendre(a, p), jacobi(a, n), index(a, p), quartic(a, p), gcd(a, b) and if(c, a, b).
description = "Legendre-symbol seed with a mirrored B, for l = 2p: section 3 of Kotsireas and Winterhof"
length = 14  # without it, a family for --length and sweep
# paf_sum = -2  # of PAF(A) and PAF(B): -2 for Legendre pairs, 0 for periodic Golay, 2 for D-optimal
# links = ["B[j] = A[-j]"]  # rules as under symmetry, that relate B to A

[parameters]  # --set NAME=VALUE overrides one
p = "l/2"

[both]  # holds for A and for B, and takes the same keys

[A]
# alphabet: "quaternary" (1, i, -1, -i) or "binary" (1, -1)
# alphabet = "binary"
# multipliers: each h stands for the rule x[h*j] = x[j]
# multipliers = [-1]
# seed: k entries, k dividing l; entry j is x[j] + x[j+k] + ...; "?" is any value, "?z" an unknown
seed = { length = "p", formula = "2*legendre(j, p)" }
# seeds: several seeds at once; a rule may relate the entries seed[...] of the longest
# seeds = [[0], { length = 2 }]
# symmetry: x[INDEX] = UNIT * x[INDEX] or UNIT * conj(x[INDEX]), for j in FIRST..LAST
# symmetry = ["x[-j] = x[j]"]
# fixed: index = value
fixed = { 0 = 1 }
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
seed = { length = "p", entries = { 0 = "1+i" }, rest = 0 }
# seeds: several seeds at once; a rule may relate the entries seed[...] of the longest
# seeds = [[0], { length = 2 }]
# symmetry: x[INDEX] = UNIT * x[INDEX] or UNIT * conj(x[INDEX]), for j in FIRST..LAST
symmetry = ["x[p-j] = -x[j] for j in 1..p-1"]
# fixed: index = value
fixed = { 0 = 1, p = "i" }
# psd: frequency (or odd, even, all) = an integer, or a list of allowed integers
psd = { odd = "4*p - 2", even = 2 }
# sum: the sum of the entries; if it is left out, every sum is searched
# sum = "1+i"
');
CREATE TABLE shards (plan INTEGER NOT NULL, k INTEGER NOT NULL, n INTEGER NOT NULL, UNIQUE (plan, k, n));
INSERT INTO "shards" VALUES(1,1,1);
CREATE TABLE split (plan INTEGER NOT NULL, unit INTEGER NOT NULL, pieces TEXT NOT NULL,
              UNIQUE (plan, unit), UNIQUE (pieces, plan));
COMMIT;
