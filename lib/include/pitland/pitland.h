/* libpitland reads, converts, verifies and repairs discs, and reads and writes ODB-2 tables. */
#ifndef PITLAND_PITLAND_H
#define PITLAND_PITLAND_H

#include <pitland/disc.h>
#include <pitland/error.h>
#include <pitland/odb.h>
#include <pitland/open.h>
#include <pitland/reader.h>
#include <pitland/task.h>
#include <pitland/work.h>

#endif
