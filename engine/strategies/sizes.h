/* ---- What the stream uses of the sizes ---- */
#pragma once
#include "../lifts.h"

double count_lifts(const Lift *row, const Value *parent);
double count_row(const Worker *w, int r, int k);
double expect_survivors(const Worker *w, int r, int k);
double most_stored(double bytes);
int first_in_table(const Walk *walk, const Value *parent, int last, double most);
