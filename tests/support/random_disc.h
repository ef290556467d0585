#pragma once

#include "disc_builder.h"

/* One to three sessions of any tracks, with pregaps, indexes, flags, codes and titles. Tracks are
 * at least `shortest` sectors long. */
TestDisc *test_disc_new_random(GRand *random, int shortest);
